#include "runtime/program/options.h"

#include <langinfo.h>

#include <algorithm>
#include <charconv>
#include <clocale>

#include "runtime/support/locale.h"
#include "runtime/support/strings.h"
#include "runtime/support/zstd_api.h"
#include "runtime/text/numeric_locale.h"

namespace jitawk {
namespace {

using enum OptionSyntax::Argument;

template <auto Flag, auto Setting = true>
OptionError set_flag(RunOptions& options, std::string_view) {
    options.*Flag = Setting;
    return {};
}

OptionError ignore(RunOptions&, std::string_view) { return {}; }

OptionError add_assignment(RunOptions& options, std::string_view value) {
    if (!assigned_name(value)) return concat(in_quotes(value), " is not of the form name=value");
    options.assignments.emplace_back(value);
    return {};
}

OptionError set_field_separator(RunOptions& options, std::string_view value) {
    return add_assignment(options, concat("FS=", options.traditional && value == "t" ? "\t" : value));
}

OptionError set_dialect(RunOptions& options, std::string_view value) {
    const Dialect* dialect = find_named(kDialects, value);
    if (dialect == nullptr) return unknown_choice(value, list_names(kDialects));
    options.dialect = dialect;
    return {};
}

OptionError set_sub_rules(RunOptions& options, std::string_view value) {
    options.sub_rules_override = find_named(kSubRules, value);
    return options.sub_rules_override == nullptr ? unknown_choice(value, list_names(kSubRules)) : OptionError();
}

OptionError set_posix(RunOptions& options, std::string_view) {
    options.posix = true;
    return set_dialect(options, "posix");
}

OptionError set_traditional(RunOptions& options, std::string_view) {
    options.traditional = true;
    return options.posix ? OptionError() : set_dialect(options, "traditional");
}

// The optimisations that it turns off take every number for a double.
OptionError set_big_numbers(RunOptions& options, std::string_view) {
    using enum Optimisation;
    options.big_numbers = true;
    for (const Optimisation other : {Types, WholeNumbers, DeferredSums, ValueSorts, CompiledFormats})
        options.disabled.add(other);
    return {};
}

OptionError set_regex_syntax(RunOptions& options, std::string_view value) {
    options.perl_regex = value == "perl";
    return options.perl_regex || value == "posix" ? OptionError() : unknown_choice(value, "posix, perl");
}

OptionError set_csv_separator(RunOptions& options, std::string_view value) {
    const std::string text = decode_string(value, kDialects.front(), Encoding::Bytes).text;
    if (text.size() != 1 || !is_ascii(text[0]) || text[0] == 0 || contains("\"\r\n", text[0])) {
        return "the separator must be one ASCII character other than a quote or a line end";
    }
    options.csv_separator = text[0];
    return {};
}

OptionError set_header(RunOptions& options, std::string_view value) {
    options.header = true;
    const bool is_pattern = value.size() > 2 && value.starts_with('/') && value.ends_with('/');
    if (is_pattern) options.header_pattern = value.substr(1, value.size() - 2);
    return value.empty() || is_pattern ? OptionError() : parse_count(value, 1, 1'000'000, options.header_line);
}

OptionError set_bad_rows(RunOptions& options, std::string_view value) {
    using enum RunOptions::BadRows;
    options.bad_rows = value == "skip" ? Skip : value == "keep" ? Keep : Fail;
    return options.bad_rows != Fail || value == "fail" ? OptionError() : unknown_choice(value, "fail, skip, keep");
}

template <std::string RunOptions::* Text>
OptionError set_text(RunOptions& options, std::string_view value) {
    options.*Text = value;
    return value.empty() ? OptionError("the value is empty") : OptionError();
}

OptionError set_rejects(RunOptions& options, std::string_view value) {
    if (options.bad_rows == RunOptions::BadRows::Fail) options.bad_rows = RunOptions::BadRows::Skip;
    return set_text<&RunOptions::rejects_file>(options, value);
}

OptionError set_output_header(RunOptions& options, std::string_view value) {
    options.output_header = true;
    options.output_names.clear();
    for (size_t start = 0; !value.empty() && start <= value.size(); start += options.output_names.back().size() + 1)
        options.output_names.emplace_back(value.substr(start, value.find(',', start) - start));
    return {};
}

OptionError set_csv_output(RunOptions& options, std::string_view value) {
    if (!value.empty() && value != "spreadsheet") return unknown_choice(value, "spreadsheet");
    options.csv_output = value.empty() ? RunOptions::CsvOutput::Quoted : RunOptions::CsvOutput::Spreadsheet;
    return {};
}

OptionError set_encoding(RunOptions& options, std::string_view value) {
    options.encoding = value;
    if (value == "auto" || equal_ignoring_ascii_case(value, "UTF-8")) return {};
    if (value.empty() || !has_converter(options.encoding.c_str()))
        return concat("the encoding ", in_quotes(value), " is not known; 'iconv -l' lists those that are");
    return {};
}

OptionError set_json_lines(RunOptions& options, std::string_view value) {
    options.json = RunOptions::Json::Lines;
    return value.empty()     ? OptionError()
           : value == "skip" ? set_bad_rows(options, value)
                             : unknown_choice(value, "skip");
}

OptionError set_output_compression(RunOptions& options, std::string_view value) {
    const bool is_gzip = value == "gzip" || value == "gz" || value == "bgzip" || value == "bgz";
    if (!is_gzip && value != "zstd" && value != "zst") return unknown_choice(value, "gzip, bgzip, zstd");
    options.output_compression = is_gzip ? ".gz" : ".zst";
    return is_gzip || Zstd::load() != nullptr ? OptionError() : "libzstd.so.1 cannot be loaded";
}

OptionError set_jobs(RunOptions& options, std::string_view value) { return parse_count(value, 1, 1024, options.jobs); }

OptionError set_chunk_size(RunOptions& options, std::string_view value) {
    return parse_count(value, 1, size_t{1} << 28, options.chunk_bytes);
}

template <OptionError (PartOptions::*Choose)(std::string_view)>
OptionError choose_for_part(RunOptions& options, std::string_view value) {
    return (options.part.*Choose)(value);
}

template <std::string PartOptions::* Name>
OptionError name_for_part(RunOptions& options, std::string_view value) {
    options.part.*Name = value;
    return value.empty() ? OptionError("the value is empty") : OptionError();
}

OptionError set_shards(RunOptions& options, std::string_view value) {
    return parse_count(value, 1, PartOptions::kMostShards, options.part.shards);
}

OptionError disable(RunOptions& options, std::string_view list) {
    while (true) {
        const std::string_view name = list.substr(0, list.find(','));
        if (name != "all" && find_named(kOptimisations, name) == nullptr)
            return unknown_choice(name, "all, " + list_names(kOptimisations));
        for (const OptimisationName& row : kOptimisations) {
            if (name == "all" || name == row.name) options.disabled.add(row.optimisation);
        }
        if (name.size() == list.size()) return {};
        list.remove_prefix(name.size() + 1);
    }
}

// clang-format off
constexpr RunOption kRunOptions[] = {
    {{Subject::Input, "field-separator", 'F', Required, "FS", "set FS"}, false, set_field_separator},
    {{Subject::Program, "assign", 'v', Required, "NAME=VALUE", "set a variable before BEGIN"}, false, add_assignment},
    {{Subject::Input, "csv", 'k', None, "", "read CSV"}, false, set_flag<&RunOptions::csv>},
    {{Subject::Input, "csv-separator", 0, Required, "C", "the CSV separator, in place of a comma"}, false, set_csv_separator},
    {{Subject::Input, "header", 0, Optional, "LINE|/REGEX/", "take column names from each file's header, or from that line"}, false, set_header},
    {{Subject::Input, "comments", 0, Required, "PREFIX", "with --header, pass over lines that begin with PREFIX"}, false, set_text<&RunOptions::comment_prefix>},
    {{Subject::Input, "jsonl", 0, Optional, "skip", "read JSON Lines; 'skip' means --bad-rows=skip"}, false, set_json_lines},
    {{Subject::Input, "json", 0, None, "", "read JSON values, or the items of an array, as records"}, false, set_flag<&RunOptions::json, RunOptions::Json::Values>},
    {{Subject::Input, "bad-rows", 0, Required, "fail|skip|keep", "what to do with a row that does not fit, or invalid JSON"}, false, set_bad_rows},
    {{Subject::Input, "rejects", 0, Required, "FILE", "skip bad rows, and write them to FILE"}, false, set_rejects},
    {{Subject::Input, "trim", 0, None, "", "take spaces and tabs off both ends of each field"}, false, set_flag<&RunOptions::trim>},
    {{Subject::Output, "ocsv", 0, Optional, "spreadsheet", "write CSV; for a spreadsheet, keep formulas as text"}, false, set_csv_output},
    {{Subject::Input, "decimal-comma", 0, None, "", "read 12,50 in the input as a number"}, false, set_flag<&RunOptions::comma, MarkRole::Decimal>},
    {{Subject::Input, "decimal-point", 0, None, "", "read 1,234 in a table as 1234"}, false, set_flag<&RunOptions::comma, MarkRole::Thousands>},
    {{Subject::Input, "encoding", 0, Required, "NAME", "decode input from NAME; 'auto' follows a byte-order mark"}, false, set_encoding},
    {{Subject::Input, "decompress", 0, None, "", "when called as awk, decompress input of any name"}, false, set_flag<&RunOptions::decompression, RunOptions::Decompression::ByBytes>},
    {{Subject::Input, "no-decompress", 0, None, "", "read and write compressed files as bytes"}, false, set_flag<&RunOptions::decompression, RunOptions::Decompression::Never>},
    {{Subject::Input, "recursive", 0, None, "", "read the files in each folder, in name order"}, false, set_flag<&RunOptions::is_recursive>},
    {{Subject::Input, "files-from", 0, Required, "FILE", "also read the files that FILE lists"}, false, set_text<&RunOptions::file_list>},
    {{Subject::Output, "ojsonl", 0, None, "", "print records and named columns as JSON objects"}, false, set_flag<&RunOptions::json_output>},
    {{Subject::Output, "oheader", 0, Optional, "NAME,...", "begin each output with the columns' names, or with these"}, false, set_output_header},
    {{Subject::Output, "ocompress", 0, Required, "gzip|bgzip|zstd", "compress standard output"}, false, set_output_compression},
    {{Subject::Output, "make-folders", 0, None, "", "create the missing folders of output files"}, false, set_flag<&RunOptions::makes_folders>},
    {{Subject::Output, "progress", 0, None, "", "show progress, if standard error is a terminal"}, false, set_flag<&RunOptions::progress>},
    {{Subject::Threads, "jobs", 0, Required, "N", "use N threads for records (default: every CPU)"}, false, set_jobs},
    {{Subject::Threads, "chunk-size", 0, Required, "BYTES", "how much input a thread takes at a time"}, false, set_chunk_size},
    {{Subject::Parts, "partial", 0, Required, "K/N|check", "run the rules on part K of N, and write a state"}, false, choose_for_part<&PartOptions::choose_part>},
    {{Subject::Parts, "merge", 0, Optional, "partial", "merge states and run END, or write a further state"}, false, choose_for_part<&PartOptions::choose_merge>},
    {{Subject::Parts, "range", 0, Required, "BEGIN-END|K/N", "the part is these bytes, or this share, of one file"}, false, choose_for_part<&PartOptions::choose_range>},
    {{Subject::Parts, "input-name", 0, Required, "NAME", "the part on standard input is from this file"}, false, name_for_part<&PartOptions::input_name>},
    {{Subject::Parts, "survey", 0, Required, "K/N", "write what other parts must know of part K of N"}, false, choose_for_part<&PartOptions::choose_survey>},
    {{Subject::Parts, "surveyed", 0, Required, "FILE", "FILE has every part's last survey"}, false, name_for_part<&PartOptions::survey_file>},
    {{Subject::Parts, "shards", 0, Required, "N", "split the state by key into N"}, false, set_shards},
    {{Subject::Parts, "lines", 0, Required, "FILE", "print a part's lines, or in a merge BEGIN's, to FILE"}, false, name_for_part<&PartOptions::lines_file>},
    {{Subject::Output, "interactive", 0, None, "", "do not buffer output"}, false, set_flag<&RunOptions::interactive>},
    {{Subject::Language, "characters-as-bytes", 'b', None, "", "treat every byte as a character"}, false, set_flag<&RunOptions::bytes>},
    {{Subject::Input, "non-decimal-data", 'n', None, "", "read 0x1f and 017 in the input as hexadecimal and octal"}, false, set_flag<&RunOptions::non_decimal_data>},
    {{Subject::Language, "use-lc-numeric", 'N', None, "", "read and write numbers with the locale's decimal point"}, false, set_flag<&RunOptions::uses_numeric_locale>},
    {{Subject::Language, "bignum", 'M', None, "", "use integers of any size, and floating point with PREC bits"}, true, set_big_numbers},
    {{Subject::Language, "sandbox", 'S', None, "", "forbid commands, redirections, libraries and added files"}, false, set_flag<&RunOptions::sandbox>},
    {{Subject::Language, "sub-rules", 0, Required, "NAME", "whose backslash rules sub() and gsub() follow"}, false, set_sub_rules},
    {{Subject::Language, "escapes", 0, Required, "NAME", "whose escape rules strings and regexes follow"}, true, set_dialect},
    {{Subject::Language, "regex", 0, Required, "posix|perl", "the syntax of regexes"}, true, set_regex_syntax},
    {{Subject::Language, "posix", 'P', None, "", "accept only POSIX awk"}, true, set_posix},
    {{Subject::Language, "traditional", 'c', None, "", "accept no gawk extensions"}, true, set_traditional},
    {{Subject::Language, "re-interval", 'r', None, "", "allow a{2,3} in regexes (always on)"}, true, ignore},
    {{Subject::Compiling, "disable", 0, Required, "LIST|all", "turn off these optimisations"}, true, disable},
};
// clang-format on

}  // namespace

std::span<const RunOption> run_options() { return kRunOptions; }

char RunOptions::decimal_point() const { return posix || uses_numeric_locale ? local_decimal_point() : '.'; }

const SubRules& RunOptions::sub_rules() const {
    return sub_rules_override != nullptr ? *sub_rules_override : *find_named(kSubRules, dialect->sub_rules);
}

OptionError check_run_options(const RunOptions& options) {
    if (OptionError error = options.part.check()) return error;
    if (options.parses_lines() && (options.csv || options.header || options.trim))
        return "--jsonl and --json cannot go with --csv, --header or --trim";
    if (options.json_output && options.writes_csv()) return "--ojsonl cannot go with --ocsv";
    if (!options.comment_prefix.empty() && !options.header) return "--comments needs --header";
    if ((options.bad_rows != RunOptions::BadRows::Fail || options.comma == MarkRole::Thousands) &&
        !options.has_column_names())
        return "--bad-rows, --rejects and --decimal-point need --header, --jsonl or --json";
    if (!options.rejects_file.empty() && (options.bad_rows != RunOptions::BadRows::Skip || options.sandbox))
        return "--rejects cannot go with --sandbox, or with --bad-rows other than skip";
    const bool has_csv = options.csv || options.writes_csv();
    return options.csv_separator != 0 && !has_csv
               ? OptionError("--csv-separator needs --csv or --ocsv; otherwise use -F")
               : OptionError();
}

OptionError parse_count(std::string_view text, size_t least, size_t most, size_t& count) {
    const auto [end, error] = std::from_chars(text.begin(), text.end(), count);
    if (error == std::errc() && end == text.end() && count >= least && count <= most) return {};
    return concat(in_quotes(text), " is not a whole number from ", least, " to ", most);
}

OptionError unknown_choice(std::string_view value, std::string_view choices) {
    return concat("unknown name ", in_quotes(value), "; the valid ones are: ", choices);
}

bool is_name_of_awk(std::string_view command) {
    return std::ranges::count(std::array{"awk", "gawk", "nawk", "mawk"}, command) > 0;
}

std::optional<std::string_view> assigned_name(std::string_view text) {
    const auto is_name = [](std::string_view name) {
        return !name.empty() && is_name_start(name.front()) && std::ranges::all_of(name, is_name_part);
    };
    const std::string_view name = text.substr(0, text.find('='));
    if (name.size() == text.size()) return std::nullopt;
    const size_t colons = name.find("::");
    if (colons == std::string_view::npos) return is_name(name) ? std::optional(name) : std::nullopt;
    if (!is_name(name.substr(0, colons)) || !is_name(name.substr(colons + 2))) return std::nullopt;
    return name.starts_with("awk::") ? name.substr(colons + 2) : name;
}

Encoding adopt_locale(const RunOptions& options) {
    if (options.posix) adopt_collation();
    if (options.bytes) return Encoding::Bytes;
    if (adopt_character_set()) return Encoding::Utf8;
    if (options.encoding.empty() && !options.parses_lines()) return Encoding::Bytes;
    std::setlocale(LC_CTYPE, "C.UTF-8");
    return Encoding::Utf8;
}

std::string find_misread_encoding(const RunOptions& options) {
    const std::string_view name = nl_langinfo(CODESET);
    return std::string(options.encoding.empty() && MB_CUR_MAX > 1 && name != "UTF-8" ? name : "");
}

RegexEnvironment make_regex_environment(Reporter& reporter, const RunOptions& options, Encoding encoding) {
    return {.reporter = reporter,
            .scanner = &best_scanner(),
            .dialect = options.dialect,
            .encoding = encoding,
            .has_gnu_operators = options.has_extensions(),
            .is_perl = options.perl_regex,
            .uses_prefilters = options.uses(Optimisation::LiteralScans),
            .uses_shapes = options.uses(Optimisation::RegexShapes)};
}

}  // namespace jitawk
