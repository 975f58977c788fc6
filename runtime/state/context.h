// All the state of one thread of a running program. Generated code reaches everything through a pointer to
// this and holds no address of its own, so one piece of code serves every thread and native binaries.
//
// What every thread shares is behind `program`, and what only the main thread has is behind `serial`.
#pragma once

#include "runtime/state/call_trace.h"
#include "runtime/state/error_policy.h"
#include "runtime/state/field_syntax.h"
#include "runtime/state/globals.h"
#include "runtime/state/main_input.h"
#include "runtime/state/program.h"
#include "runtime/state/record.h"
#include "runtime/state/record_copies.h"
#include "runtime/state/record_format.h"
#include "runtime/state/serial_state.h"
#include "runtime/state/specials.h"
#include "runtime/state/streams.h"
#include "runtime/state/table_writer.h"
#include "runtime/support/calendar.h"
#include "runtime/text/character_index.h"
#include "runtime/value/big_numbers.h"
#include "runtime/value/conversion.h"
#include "runtime/value/sorting.h"

namespace jitawk {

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

// Storage that any operation may overwrite. A result that is left here lasts until the next one has read it.
struct WorkingStorage {
    std::vector<Value> arguments;
    Bounds pieces;
    Groups groups;
    Buffer scratch;
    Buffer column_key;   // The text of a number that was assigned to a field.
    Buffer spelling;     // Of a numeral.
    Buffer folded_text;  // This and the next are in lower case, for index() under IGNORECASE.
    Buffer folded_needle;
    std::string date_format;
    Text line_read = Text::empty();    // By getline.
    Text substituted = Text::empty();  // By sub() or gsub().
    int64_t match_length = 0;
    std::forward_list<Owned> missing_sort_keys;  // What stood in for them.
    Value borrowed_cell;  // A worker's copy of a shared element, whose reference count it must not touch.
};

class Context {
public:
    Context(const Program& program, SerialState* serial, const char* stack_limit, HeapStock* stock = nullptr);
    Context(const Context&) = delete;
    Context& operator=(const Context&) = delete;
    ~Context();

    void warn(const std::string& message) { errors.warn(message); }
    [[noreturn]] void fail(const std::string& message) { errors.fail(message); }

    void run_unit(Phase new_phase, uint32_t unit);

    // Null if the program has no such element, or does not use PROCINFO.
    const Value* find_procinfo(std::string_view name) const;
    // PROCINFO[stream, setting], or else PROCINFO[setting].
    const Value* find_stream_setting(std::string_view stream, std::string_view setting) const;

    // A worker has no pool.
    SortMeans sort_means() const {
        return {serial != nullptr && options.uses(Optimisation::ParallelSorts) ? &serial->pool : nullptr,
                options.uses(Optimisation::RadixSorts)};
    }

    int64_t records_read() const { return record_number + records_not_in_nr; }
    bool is_record_uneven() const { return input.uneven_record == records_read(); }
    Matcher& matcher(Regex& regex) const { return regex.matcher(conversions.ignores_case); }

    // The run.
    const Program& program;
    const RunOptions& options;
    SerialState* serial;  // Null on a worker.
    const SubRules& sub_rules;
    bool quotes_output;
    bool stacks_records;
    bool parses_lines;       // As in the options, where generated code finds it at once.
    bool has_plain_letters;  // Letters change case as in English; see text/encoding.h.

    // Where this thread is.
    uint32_t line = 0;  // In a function, a place: see CallImage.
    TierState tier;
    Unwinding unwinding = Unwinding::No;
    Phase phase = Phase::Begin;
    const char* stack_limit;
    ChunkRunner* worker = nullptr;  // Set on worker threads.

    // How it reports trouble, and converts between numbers and text.
    ErrorPolicy errors{*this};
    Conversions conversions;

    // Its memory, and what it remembers to save work.
    Heap heap;
    BigNumbers own_big_numbers{conversions, heap};
    WorkingStorage working;
    RegexEnvironment regex_environment;
    RegexCache regex_cache;
    Calendar calendar;
    CharacterIndex characters;
    CharacterIndex record_characters;  // For parts of $0, which are all forgotten together.
    uint64_t measured_record = 0;      // The Record::edition() that record_characters describes.

    // Input and output.
    int64_t record_number = 0;
    int64_t file_record_number = 0;
    int64_t records_not_in_nr = 0;  // Makes up for assignments to NR.
    Record record;
    Scout scout;
    RecordCopies record_copies{heap, record};
    FieldSyntax field_syntax;
    RecordSeparator record_separator;
    MainInput input;
    Output standard_output;
    Streams streams;
    TableWriter tables{*this};

    // The built-in variables, and what is derived from them.
    std::array<Value, kSpecials.size()> specials;
    std::array<Buffer, kSpecials.size()> converted_settings;  // See text_of_setting().
    OutputSeparator output_field_separator{" "};
    OutputSeparator output_record_separator{"\n"};
    Buffer subscript_separator{"\034"};
    bool has_pair_keys = true;  // SUBSEP has its default, so a[i, j] may pack two integers into one Key.
    NumberFormat output_format{"%.6g"};

    // The program's variables.
    Globals globals;
    Array* procinfo;     // Null unless the program uses it.
    Array* environment;  // Likewise.

    CallTrace calls{program.image};

    std::unique_ptr<RecordFormat> format = RecordFormat::choose(*this);  // Last, since it looks at the rest.
};

}  // namespace jitawk
