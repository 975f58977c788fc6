// The settings of a run, and the command-line options that choose them.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "runtime/regex/matcher.h"
#include "runtime/text/replacement.h"

namespace jitawk {

enum class Optimisation : uint8_t {
    Types,
    Integers,
    Inlining,
    VectorInput,
    FieldPruning,
    DenseArrays,
    LiteralScans,
    PairKeys,
    AppendInPlace,
    CompiledFormats,
    Prefetch,
};

struct OptimisationName {
    std::string_view name;
    Optimisation optimisation;
};

inline constexpr OptimisationName kOptimisations[] = {
    {"types", Optimisation::Types},
    {"integers", Optimisation::Integers},
    {"inlining", Optimisation::Inlining},
    {"vector-input", Optimisation::VectorInput},
    {"field-pruning", Optimisation::FieldPruning},
    {"dense-arrays", Optimisation::DenseArrays},
    {"literal-scans", Optimisation::LiteralScans},
    {"pair-keys", Optimisation::PairKeys},
    {"append-in-place", Optimisation::AppendInPlace},
    {"compiled-formats", Optimisation::CompiledFormats},
    {"prefetch", Optimisation::Prefetch},
};

struct RunOptions {
    enum class CsvOutput : uint8_t { Off, Quoted, Spreadsheet };

    std::vector<std::string> assignments;  // name=value, escapes still to be decoded.

    const Dialect* dialect = kDialects.data();
    const SubRules* sub_rules_override = nullptr;
    bool posix = false;
    bool traditional = false;
    bool perl_regex = false;
    bool bytes = false;
    bool non_decimal_data = false;
    bool sandbox = false;
    bool interactive = false;

    bool csv = false;
    char csv_separator = 0;  // Zero: a comma, or whatever the header suggests.
    bool header = false;
    size_t header_line = 0;  // Zero: the first that is not empty.
    CsvOutput csv_output = CsvOutput::Off;
    bool decimal_comma = false;
    std::string encoding;
    bool decompress = true;
    bool progress = false;

    size_t jobs = 0;         // Zero: every CPU that the process may use.
    size_t chunk_bytes = 0;  // Zero: the default.
    uint32_t disabled = 0;

    bool uses(Optimisation optimisation) const { return (disabled >> static_cast<unsigned>(optimisation) & 1) == 0; }
    bool has_extensions() const { return !posix && !traditional; }
    const SubRules& sub_rules() const;
};

// Returns a message if the value is not valid.
using OptionError = std::optional<std::string>;

struct OptionSyntax {
    enum class Argument : uint8_t { None, Required, Optional };
    std::string_view name;
    char letter;
    Argument argument;
    std::string_view argument_name;
    std::string_view help;  // Empty for an option that is not advertised.
};

struct RunOption : OptionSyntax {
    // Changes how the program text is read or compiled, so a native binary cannot take it.
    bool shapes_program;
    OptionError (*apply)(RunOptions& options, std::string_view value);
};

std::span<const RunOption> run_options();

// For options that are valid alone, but not together.
OptionError check_run_options(const RunOptions& options);

OptionError parse_count(std::string_view text, size_t least, size_t most, size_t& count);
OptionError unknown_choice(std::string_view value, std::string_view choices);

// The name in "name=value" or "space::name=value", if the text has that form.
std::optional<std::string_view> assigned_name(std::string_view text);

// Sets the C library's locale from the environment.
Encoding adopt_locale(const RunOptions& options);

RegexEnvironment make_regex_environment(Reporter& reporter, const RunOptions& options, Encoding encoding,
                                        OnigurumaLoader load_oniguruma);

}  // namespace jitawk
