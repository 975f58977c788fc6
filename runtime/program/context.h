// All the state of a running program. Generated code reaches everything through a pointer to this
// and holds no address of its own, so one piece of code serves every thread and native binaries.
#pragma once

#include <atomic>

#include "runtime/input/main_input.h"
#include "runtime/input/record.h"
#include "runtime/input/splitter.h"
#include "runtime/output/streams.h"
#include "runtime/program/globals.h"
#include "runtime/program/options.h"
#include "runtime/program/specials.h"
#include "runtime/text/character_index.h"
#include "runtime/value/number_parse.h"
#include "runtime/value/number_style.h"

namespace jitawk {

class InPlaceEdit;
class Worker;

// Runs units: by interpreting them, from the JIT, or from a native binary's table.
class Executor {
public:
    virtual ~Executor() = default;
    // frame[0] receives the result; the parameters follow, and the callee takes them over.
    virtual void call(Context& context, uint32_t unit, Value* frame) = 0;
    // The program is about to begin.
    virtual void start(Context& /*context*/) {}
    // A hint that this much input is about to be read.
    virtual void expect_input(uint64_t /*bytes*/) {}
    // A hint that worker threads have this many times as much to do as they have done.
    virtual void expect_parallel_work(double /*multiple*/) {}
    // The program is about to end, normally or not.
    virtual void finish(Context& /*context*/) {}
};

// Advice about the input, which is given once for the whole run, from any thread.
enum class Notice : uint8_t { Utf16, WindowsText, NotUtf8, DecimalComma, NotANumber, StrayQuote };

class Notices {
public:
    bool is_given(Notice notice) const { return (given_.load(std::memory_order_relaxed) & bit(notice)) != 0; }
    // True the first time.
    bool take(Notice notice) const { return (given_.fetch_or(bit(notice)) & bit(notice)) == 0; }

private:
    static unsigned bit(Notice notice) { return 1U << static_cast<unsigned>(notice); }
    mutable std::atomic<unsigned> given_ = 0;
};

// What stays the same for every thread of a run.
struct Program {
    const ProgramImage& image;
    const RunOptions& options;
    Executor& executor;
    std::string name;  // For messages.
    Encoding encoding;
    OnigurumaLoader load_oniguruma;
    Notices notices = {};
};

struct Statistics {
    int64_t records_not_in_nr = 0;  // Makes up for assignments to NR.
    uint64_t parallel_records = 0;
    std::chrono::duration<double> commit_time{};
};

// Why calls are returning early.
enum class Unwinding : uint8_t { No, Next, NextFile, Exit };
enum class Phase : uint8_t { Begin, Main, BeginFile, EndFile, End };

class Context final : public Reporter {
public:
    Context(const Program& program, const char* stack_limit);
    Context(const Context&) = delete;
    Context& operator=(const Context&) = delete;
    ~Context() override;

    void warn(const std::string& message) override;
    // Gives each message once.
    void warn_once(const std::string& message);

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

    // Read or written for every record.
    uint32_t line = 0;
    int32_t steps_until_sample = 0;  // The interpreter's clock for finding hot code.
    Unwinding unwinding = Unwinding::No;
    Phase phase = Phase::Begin;
    Encoding encoding;
    bool ignores_case = false;
    bool compares_bytes = true;
    bool has_pair_keys = true;
    bool has_plain_numbers;
    bool quotes_output;
    int64_t record_number = 0;
    int64_t file_record_number = 0;
    const char* stack_limit;
    const Scanner& scanner;

    const Program& program;
    const RunOptions& options;
    const SubRules& sub_rules;
    NumberSyntax number_syntax;
    Heap heap;
    RegexEnvironment regex_environment;
    RegexCache regex_cache;

    Record record;
    FieldSyntax field_syntax;
    RecordSeparator record_separator;
    MainInput input;
    Output standard_output;
    Streams streams;

    std::array<Value, kSpecials.size()> specials;
    Buffer output_field_separator{" "};
    Buffer output_record_separator{"\n"};
    Buffer subscript_separator{"\034"};
    NumberFormat conversion_format{"%.6g"};
    NumberFormat output_format{"%.6g"};

    Globals globals;
    Array* procinfo;     // Null unless the program uses it.
    Array* environment;  // Likewise.

    // Working storage, which no operation expects to outlast it.
    std::vector<Value> arguments;
    Bounds pieces;
    Groups groups;
    Buffer scratch;
    Text line_read = Text::empty();
    int64_t match_length = 0;
    CharacterIndex characters;
    StringMap<Format> formats;

    std::atomic<uint32_t> profiled_line = 0;
    std::vector<uint64_t> statement_counts;

    Statistics statistics;
    int exit_status = 0;
    double random_seed = 1;
    uint64_t random_state = 1;
    std::unique_ptr<InPlaceEdit> in_place_edit;
    Worker* worker = nullptr;  // Set on worker threads.

private:
    void stop(const std::string& message) override;
    std::string describe(std::string_view severity, const std::string& message);

    std::unordered_set<std::string> warnings_given_;
    bool is_stopping_ = false;
    std::unique_ptr<char[]> reserve_ = std::make_unique_for_overwrite<char[]>(32768);
};

// Writes one line to standard error. Safe on any thread.
void print_message(const Program& program, std::string_view message);

}  // namespace jitawk
