// What the runtime needs to know about a compiled program, besides its code.
#pragma once

#include <cstdint>
#include <limits>
#include <string>
#include <vector>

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
        Regex,
        DynamicRegex,
        Replacement,
        LookAhead,
        Scratch,
        StandardOutput,
    };

    Role role;
    uint64_t bits = 0;
    std::string text = {};

    bool is_variable() const { return role <= Role::Array; }
};

struct SourceName {
    std::string name;
    uint32_t first_line;  // Lines are numbered from 1 straight through all sources.
};

struct FunctionEntry {
    std::string name;
    uint32_t unit;  // kNoUnit unless it can be called by name at run time.
    uint32_t parameter_count;
};

struct ProgramImage {
    std::vector<GlobalSlot> globals;
    std::vector<SourceName> sources;
    std::vector<FunctionEntry> functions;
    std::vector<std::string> columns;    // The names in @"name".
    std::vector<std::string> libraries;  // From @load.
    std::vector<std::string> default_options;

    uint32_t field_limit = std::numeric_limits<uint32_t>::max();  // A hint: the last field that is read.
    bool reads_input = false;
    bool has_operand_assignments = true;  // After -E, name=value is a file's name.
    bool has_begin_file = false;
    bool has_end_file = false;
    bool reads_terminator = false;  // RT

    uint32_t worker_unit = kNoUnit;  // The main rules as worker threads run them.
    bool worker_counts_records = false;
    std::vector<uint32_t> logged_slots;    // Variables whose changes workers log for the committer.
    std::vector<uint32_t> private_arrays;  // Slots of arrays of which each worker has its own.

    // "file:line"
    std::string locate(uint32_t line) const;
};

// A native binary carries its image as bytes. They are private to that binary, so the format has no version.
std::string serialize(const ProgramImage& image);
ProgramImage deserialize(std::string_view bytes);

}  // namespace jitawk
