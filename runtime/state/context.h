// All the state of one thread of a running program. Generated code reaches everything through a pointer to
// this and holds no address of its own, so one piece of code serves every thread and native binaries.
//
// What is per run is behind `program`. Context's own members and its Conversions are per thread, its
// SerialState is used by the main thread alone, and its WorkingStorage is scratch.
#pragma once

#include <atomic>

#include "runtime/state/field_syntax.h"
#include "runtime/state/globals.h"
#include "runtime/state/main_input.h"
#include "runtime/state/program.h"
#include "runtime/state/record.h"
#include "runtime/state/record_copies.h"
#include "runtime/state/specials.h"
#include "runtime/state/streams.h"
#include "runtime/support/calendar.h"
#include "runtime/text/character_index.h"
#include "runtime/value/big_numbers.h"
#include "runtime/value/conversion.h"
#include "runtime/value/value_sort.h"

namespace jitawk {

class Folder;
class InPlaceEdit;

// Why calls are returning early.
enum class Unwinding : uint8_t { No, Next, NextFile, Exit };
enum class Phase : uint8_t { Begin, Main, BeginFile, EndFile, End };

// Runs the main rules out of order, on a chunk of the input.
class ChunkRunner {
public:
    // For whatever cannot be done out of order: `exit`, a warning, an error, a change to shared state.
    // Does not return.
    virtual void abandon_chunk() = 0;

protected:
    ~ChunkRunner() = default;
};

struct Statistics {
    int64_t records_not_in_nr = 0;  // Makes up for assignments to NR.
    uint64_t parallel_records = 0;
    std::chrono::steady_clock::duration parallel_time{};
    std::chrono::duration<double> commit_time{};
};

// What only the main thread uses.
struct SerialState {
    int exit_status = 0;
    double random_seed = 1;
    uint64_t random_state = 1;
    std::unique_ptr<InPlaceEdit> in_place_edit;
    std::unique_ptr<InPlaceEdit> last_edit;  // Finished, but undone if the END rules fail.
    Folder* folder = nullptr;                // Takes the updates, while the rules run on a part of the input.
    Statistics statistics;
    std::atomic<uint32_t> profiled_line = 0;
    std::vector<uint64_t> statement_counts;
};

// What no operation expects to outlast it, or the one that reads its result.
struct WorkingStorage {
    std::vector<Value> arguments;
    Bounds pieces;
    Groups groups;
    Buffer scratch;
    Buffer folded_text;
    Buffer folded_needle;
    ValueSorter value_sorter;
    Text line_read = Text::empty();
    Text substituted = Text::empty();
    int64_t match_length = 0;
    Value borrowed_cell;  // Stands in for an element of a shared array, whose count must not be touched.
};

class Context final : public Reporter,
                      public WriteSupervisor,
                      public Conversions,
                      public WorkingStorage,
                      public SerialState {
public:
    Context(const Program& program, const char* stack_limit);
    Context(const Context&) = delete;
    Context& operator=(const Context&) = delete;
    ~Context() override;

    void warn(const std::string& message) override;
    // Gives each message once.
    void warn_once(const std::string& message);

    // Keeps quiet about what the other context has warned of.
    void share_warnings_of(const Context& other);

    void run_unit(Phase new_phase, uint32_t unit);

    // Flushes, closes and ends the process, without waiting for any other thread.
    [[noreturn]] void exit(int status);

    // Frees some memory that was set aside, so that running out can still be reported.
    void release_reserve() { reserve_.reset(); }

    // Null if the program has no such element, or does not use PROCINFO.
    const Value* find_procinfo(std::string_view name) const;
    // PROCINFO[stream, setting], or else PROCINFO[setting].
    const Value* find_stream_setting(std::string_view stream, std::string_view setting) const;

    int64_t records_read() const { return record_number + statistics.records_not_in_nr; }
    Matcher& matcher(Regex& regex) const { return regex.matcher(ignores_case); }
    RecordReader make_reader() const { return {*this, options, record_separator}; }

    // The run.
    const Program& program;
    const RunOptions& options;
    const SubRules& sub_rules;
    bool quotes_output;
    bool reads_json;
    bool has_plain_letters;  // See the function of that name.

    // Where this thread is.
    uint32_t line = 0;
    TierState tier;
    Unwinding unwinding = Unwinding::No;
    Phase phase = Phase::Begin;
    const char* stack_limit;
    ChunkRunner* worker = nullptr;  // Set on worker threads.

    // Its memory, and what it remembers to save work.
    Heap heap;
    BigNumbers own_big_numbers{*this, heap};
    RegexEnvironment regex_environment;
    RegexCache regex_cache;
    Calendar calendar;
    CharacterIndex characters;
    CharacterIndex record_characters;  // For parts of $0, which are all forgotten together.
    uint64_t measured_record = 0;      // The edition of $0 that those are of.

    // Input and output.
    int64_t record_number = 0;
    int64_t file_record_number = 0;
    Record record;
    RecordCopies record_copies{heap, record};
    FieldSyntax field_syntax;
    RecordSeparator record_separator;
    MainInput input;
    Output standard_output;
    Streams streams;

    // The built-in variables, and what is derived from them.
    std::array<Value, kSpecials.size()> specials;
    std::array<Buffer, kSpecials.size()> converted_settings;  // See text_of_setting().
    Buffer output_field_separator{" "};
    Buffer output_record_separator{"\n"};
    Buffer subscript_separator{"\034"};
    bool has_pair_keys = true;
    NumberFormat output_format{"%.6g"};

    // The program's variables.
    Globals globals;
    Array* procinfo;     // Null unless the program uses it.
    Array* environment;  // Likewise.

private:
    void stop(const std::string& message) override;
    void forget_line() override { line = 0; }
    void before_write() override;
    void write_failed(const Output& output, int error) override;
    bool holds_other_text(const Output& output) const override { return streams.held.has_text_besides(output); }
    void before_writing(const Output& output) override { streams.held.before_writing(output); }
    bool may_outlive_failure_of(const Output& output) const;
    void close_standard_output();
    std::string describe(std::string_view severity, const std::string& message);

    std::unordered_set<std::string> warnings_given_;
    bool is_stopping_ = false;
    std::unique_ptr<char[]> reserve_ = std::make_unique_for_overwrite<char[]>(32768);
};

}  // namespace jitawk
