// The settings of a run, and the command-line options that choose them.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "runtime/program/part_options.h"
#include "runtime/regex/matcher.h"
#include "runtime/support/optimisations.h"
#include "runtime/text/replacement.h"
#include "runtime/text/typed_number.h"

namespace jitawk {

struct RunOptions {
    enum class CsvOutput : uint8_t { Off, Quoted, Spreadsheet };
    enum class Json : uint8_t { Off, Lines, Values };
    enum class BadRows : uint8_t { Fail, Skip, Keep };
    // States store these values. Usual goes by the first bytes, but needs the suffix too if jitawk stands in for awk.
    enum class Decompression : uint8_t { Never, Usual, ByBytes };

    std::vector<std::string> assignments;  // name=value, escapes still to be decoded.

    const Dialect* dialect = kDialects.data();
    const SubRules* sub_rules_override = nullptr;
    bool posix = false;
    bool traditional = false;
    bool perl_regex = false;
    bool bytes = false;
    bool non_decimal_data = false;
    bool big_numbers = false;
    bool uses_numeric_locale = false;
    bool sandbox = false;
    bool dumps_variables = false;
    bool interactive = false;

    bool csv = false;
    char csv_separator = 0;  // Zero: a comma, or whatever the header suggests.
    bool header = false;
    size_t header_line = 0;  // Zero: it is searched for.
    std::string header_pattern;
    std::string comment_prefix;
    BadRows bad_rows = BadRows::Fail;
    std::string rejects_file;
    CsvOutput csv_output = CsvOutput::Off;
    bool json_output = false;
    bool output_header = false;
    std::vector<std::string> output_names;
    MarkRole comma = MarkRole::Unknown;
    bool trim = false;
    std::string encoding;
    Json json = Json::Off;
    Decompression decompression = Decompression::Usual;
    bool stands_in = false;  // It was called as awk, or one of its kin.
    bool is_recursive = false;
    std::string file_list;
    std::string output_compression;  // The suffix of standard output's format.
    bool makes_folders = false;
    bool progress = false;

    size_t jobs = 0;         // Zero: every CPU that the process may use.
    size_t chunk_bytes = 0;  // Zero: the default.
    OptimisationSet disabled;
    PartOptions part;

    bool uses(Optimisation optimisation) const { return !disabled.has(optimisation); }
    bool has_extensions() const { return !posix && !traditional; }
    // What the input's format implies. The first gives the option that leaves RS and FS no say, if there is one.
    std::string_view fixed_format() const {
        return json == Json::Lines ? "--jsonl" : json == Json::Values ? "--json" : csv ? "--csv" : "";
    }
    bool has_column_names() const { return header || parses_lines(); }
    // Each line has its own fields and names, and no splitter finds them.
    bool parses_lines() const { return json != Json::Off; }
    bool writes_csv() const { return csv_output != CsvOutput::Off; }
    bool quotes_output() const { return writes_csv() || json_output; }
    // Whether the items of a print need their names; and whether whole records do.
    bool names_items() const { return output_header || json_output; }
    bool stacks_records() const { return names_items() || header || (parses_lines() && writes_csv()); }
    bool decompresses_any_name() const {
        return decompression == Decompression::ByBytes || (decompression == Decompression::Usual && !stands_in);
    }
    char decimal_point() const;
    // Whether text is read as a number in the usual way, which has fast paths.
    bool has_plain_numbers() const { return !non_decimal_data && !big_numbers && decimal_point() == '.'; }
    const SubRules& sub_rules() const;
};

// Returns a message if the value is not valid.
using OptionError = std::optional<std::string>;

// How --help groups the options.
enum class Subject : uint8_t { Program, Input, Output, Language, Threads, Parts, Compiling, Inspecting, Other };

struct OptionSyntax {
    enum class Argument : uint8_t { None, Required, Optional };
    Subject subject;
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

// Whether a command of that name is expected to be another awk.
bool is_name_of_awk(std::string_view command);

// The name in "name=value" or "space::name=value", if the text has that form.
std::optional<std::string_view> assigned_name(std::string_view text);

// Sets the C library's locale from the environment. With --encoding or JSON input, text is UTF-8 in any locale.
Encoding adopt_locale(const RunOptions& options);

// The locale's encoding, if its characters may have several bytes but are read as single ones. Otherwise empty.
std::string find_misread_encoding(const RunOptions& options);

RegexEnvironment make_regex_environment(Reporter& reporter, const RunOptions& options, Encoding encoding);

}  // namespace jitawk
