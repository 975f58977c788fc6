// What the runtime needs to know about a compiled program, besides its code.
#pragma once

#include <limits>
#include <optional>
#include <vector>

#include "runtime/program/call_image.h"
#include "runtime/program/plan_image.h"
#include "runtime/support/strings.h"

namespace jitawk {

// A unit is one piece of code that can be called and compiled alone. These come first; the
// program's functions follow.
enum FixedUnit : uint32_t { kBeginUnit, kMainUnit, kEndUnit, kBeginFileUnit, kEndFileUnit, kFixedUnitCount };
inline constexpr uint32_t kNoUnit = std::numeric_limits<uint32_t>::max();

// One 16-byte slot of the global area, which holds variables, constants and handles to runtime objects.
struct GlobalSlot {
    enum class Role : uint8_t {
        // Variables. `text` is the name, or empty for the compiler's own.
        Boxed,     // An owned Value.
        Flexible,  // Likewise, and it may be an array.
        Numeric,   // A number, unset, or set from outside.
        // These two are always assigned before they are read, so what comes from outside does not matter.
        UnboxedNumber,
        UnboxedInteger,
        Array,
        // Constants.
        Unset,
        Integer,
        Number,
        Text,
        TypedRegex,
        // Handles.
        SharedTable,
        Regex,
        DynamicRegex,
        Replacement,
        LookAhead,
        NumberColumn,  // The bits of these two are the column's source.
        KeyColumn,
        RecordSearch,
        ConstantKey,
        DeferredSums,
        Scratch,
        StandardOutput,
    };

    Role role;
    uint64_t bits = 0;
    std::string text = {};
    bool is_unboxed = false;  // For an array.

    bool is_variable() const { return role <= Role::Array; }
    // An array's bits are the slot of the table that it starts in, unless they are zero.
    std::optional<size_t> shared_table() const {
        return role == Role::Array && bits != 0 ? std::optional(bits) : std::nullopt;
    }
    static void list_members(auto& self, auto& archive) { archive(self.role, self.bits, self.text, self.is_unboxed); }
};

struct SourceName {
    std::string name;
    uint32_t first_line;  // Lines are numbered from 1 straight through all sources.

    static void list_members(auto& self, auto& archive) { archive(self.name, self.first_line); }
};

// Among sources that have a name and a first line.
const auto& source_containing(const auto& sources, uint32_t line) {
    return *std::prev(std::ranges::upper_bound(sources, line, {}, [](const auto& one) { return one.first_line; }));
}

// "file:line"
std::string locate_line(const auto& sources, uint32_t line) {
    const auto& source = source_containing(sources, line);
    return concat(source.name, ':', line - source.first_line + 1);
}

// What a comparison function sorts by, if it only compares one key after another.
struct KeyedOrder {
    struct Level {
        bool is_descending = false;
        bool is_subtracted = false;  // Or else only compared.

        static void list_members(auto& self, auto& archive) { archive(self.is_descending, self.is_subtracted); }
    };

    // It takes an index, a value and a level, in place of the function's first three parameters, and returns that key.
    uint32_t unit = kNoUnit;
    std::vector<Level> levels = {};
    bool reverses_ties = false;

    static void list_members(auto& self, auto& archive) { archive(self.unit, self.levels, self.reverses_ties); }
};

struct FunctionEntry {
    std::string name;
    uint32_t unit;  // kNoUnit unless it can be called by name at run time.
    uint32_t parameter_count;
    KeyedOrder keyed_order = {};

    static void list_members(auto& self, auto& archive) {
        archive(self.name, self.unit, self.parameter_count, self.keyed_order);
    }
};

// A variable whose changes a part of the input folds into its state.
struct FoldedVariable {
    uint32_t slot;
    uint32_t depth = 0;      // How many subscripts its changes have.
    bool has_paths = false;  // See write_key().
    bool has_sums = false;
    bool has_only_sums = false;
    bool can_wait = false;  // It has only sums, and none depends on a test.
    bool is_tested_for_zero = false;
    bool keeps_only_best = false;  // What depends on a test of it is undone whenever that test holds again.

    static void list_members(auto& self, auto& archive) {
        archive(self.slot, self.depth, self.has_paths, self.has_sums, self.has_only_sums, self.can_wait,
                self.is_tested_for_zero, self.keeps_only_best);
    }
};

// What a part must know of the records before it. The head is the start of the input, which rules like `NR == 1` act
// on.
struct PartNeeds {
    static constexpr uint32_t kAll = std::numeric_limits<uint32_t>::max();

    uint32_t head_records = 0;
    bool head_has_first_file = false;
    uint32_t file_head_records = 0;  // The first records of each file, where they set variables for the rest.
    uint32_t counted_records = 0;    // Past this, the rules cannot tell one NR or FNR from another.
    uint32_t group = 1;              // How many records the rules take at a time.

    static void list_members(auto& self, auto& archive) {
        archive(self.head_records, self.head_has_first_file, self.file_head_records, self.counted_records, self.group);
    }
};

// For partial results.
struct PartImage {
    uint32_t unit = kNoUnit;  // The main rules as a part runs them.
    std::string refusal;      // Why there is none.
    uint64_t digest = 0;      // Of the program's text.
    std::vector<FoldedVariable> folded;
    std::vector<uint32_t> given;  // Slots that the rules read as BEGIN and the head left them.
    PartNeeds needs;
    bool has_guarded_prints = false;
    bool end_reads_record = false;
    // What the rules may ask of the time zone and the locale.
    bool reads_zone = false;
    bool groups_digits = false;
    std::string date_formats;

    static void list_members(auto& self, auto& archive) {
        archive(self.unit, self.refusal, self.digest, self.folded, self.given, self.needs, self.has_guarded_prints,
                self.end_reads_record, self.reads_zone, self.groups_digits, self.date_formats);
    }
};

// Under -M, a constant that is read when the run starts, with the PREC of the command line.
struct BigConstant {
    uint32_t slot;
    std::string text;

    static void list_members(auto& self, auto& archive) { archive(self.slot, self.text); }
};

// What a print's item is called: $field, or else @"column". With neither it is the whole record.
struct ItemName {
    int64_t field = 0;
    std::string column = {};

    static void list_members(auto& self, auto& archive) { archive(self.field, self.column); }
};

// What the program does with tables.
struct TableImage {
    std::vector<uint8_t> is_added = {};  // By column: the program assigns to it before it reads it.
    // The first to standard output whose items all have names, if there is one.
    std::vector<ItemName> first_print = {};
    uint32_t last_numbered_field = std::numeric_limits<uint32_t>::max();  // As field_limit, leaving out @"name".
    bool prints_to_standard_output = false;
    bool prints_only_records = true;  // Outside BEGIN and END.
    bool assigns_field_count = false;

    static void list_members(auto& self, auto& archive) {
        archive(self.is_added, self.first_print, self.last_numbered_field, self.prints_to_standard_output,
                self.prints_only_records, self.assigns_field_count);
    }
};

struct ProgramImage {
    std::string locate(uint32_t place) const { return locate_line(sources, calls.line_at(place)); }

    std::vector<GlobalSlot> globals;
    std::vector<SourceName> sources;
    std::vector<FunctionEntry> functions;
    std::vector<std::string> columns;    // The names in @"name".
    std::vector<std::string> libraries;  // From @load.
    std::vector<std::string> default_options;
    std::vector<std::string> head_comment;  // For a native executable's --help.
    std::vector<BigConstant> big_constants;

    uint32_t field_limit = std::numeric_limits<uint32_t>::max();  // A hint: the last field that is read.
    bool reads_input = false;
    bool reads_arguments = false;
    bool has_operand_assignments = true;  // After -E, name=value is a file's name.
    bool has_begin_file = false;
    bool has_end_file = false;
    bool reads_terminator = false;  // RT

    std::vector<PlanImage> plans;  // For threads, the most hopeful first.
    std::string serial_reason;     // Why there is none, to follow "because".
    bool end_reads_record = false;
    bool end_sees_changed_fields = false;

    CallImage calls;
    TableImage tables;
    PartImage part;

    // A native binary carries its image as bytes.
    static void list_members(auto& self, auto& archive) {
        archive(self.globals, self.sources, self.functions, self.columns, self.libraries, self.default_options,
                self.head_comment, self.reads_arguments, self.big_constants, self.field_limit, self.reads_input,
                self.has_operand_assignments, self.has_begin_file, self.has_end_file, self.reads_terminator, self.plans,
                self.serial_reason, self.end_reads_record, self.end_sees_changed_fields, self.calls, self.tables,
                self.part);
    }
};

}  // namespace jitawk
