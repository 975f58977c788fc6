// Finds the parts of a program, and hands each to a parser.
#include "frontend/parse.h"

#include <fnmatch.h>
#include <fts.h>

#include <cerrno>
#include <climits>
#include <set>

#include "frontend/parser.h"

namespace jitawk {
namespace {

using Origin = ProgramPart::Origin;

constexpr std::string_view kInPlaceRules = R"(@load "inplace"
@namespace "inplace"
BEGIN { if (enable == "") enable = 1 }
BEGINFILE { end(); if (enable) begin(FILENAME, suffix != "" ? suffix : awk::INPLACE_SUFFIX) }
END { end() }
)";

// The variables that a library defines, as awk.
std::string library_constants(std::string_view name) {
    if (name == "fnmatch") {
        return concat("BEGIN { FNM_NOMATCH = ", FNM_NOMATCH, "; FNM[\"CASEFOLD\"] = ", FNM_CASEFOLD,
                      "; FNM[\"FILE_NAME\"] = ", FNM_FILE_NAME, "; FNM[\"LEADING_DIR\"] = ", FNM_LEADING_DIR,
                      "; FNM[\"NOESCAPE\"] = ", FNM_NOESCAPE, "; FNM[\"PATHNAME\"] = ", FNM_PATHNAME,
                      "; FNM[\"PERIOD\"] = ", FNM_PERIOD, " }");
    }
    if (name == "filefuncs") {
        return concat("BEGIN { FTS_COMFOLLOW = ", FTS_COMFOLLOW, "; FTS_LOGICAL = ", FTS_LOGICAL,
                      "; FTS_NOCHDIR = ", FTS_NOCHDIR, "; FTS_PHYSICAL = ", FTS_PHYSICAL, "; FTS_SEEDOT = ", FTS_SEEDOT,
                      "; FTS_XDEV = ", FTS_XDEV, " }");
    }
    return {};
}

std::set<std::string_view> library_names() {
    std::set<std::string_view> names;
    for (const Builtin& builtin : builtins()) {
        if (!builtin.library.empty()) names.insert(builtin.library);
    }
    return names;
}

void parse_text(TreeBuilder& builder, SourceText::Origin origin, std::string name, std::string text,
                std::string_view name_space = {}) {
    Parser(builder, builder.program.sources.add(origin, std::move(name), std::move(text)), name_space).program();
}

void load_library(TreeBuilder& builder, std::string_view name, Position where) {
    if (name.ends_with(".so")) name.remove_suffix(3);
    if (const std::set<std::string_view> known = library_names(); !known.contains(name)) {
        std::string message =
            concat("cannot load ", in_quotes(name), ": C extensions are not supported; the built-in libraries are");
        for (const std::string_view library : known) message += concat(library == *known.begin() ? " " : ", ", library);
        builder.error(where, message);
    } else if (builder.options.sandbox) {
        builder.error(where, "libraries cannot be loaded in sandbox mode");
    } else if (std::ranges::count(builder.program.libraries, name) == 0) {
        builder.program.libraries.emplace_back(name);
        std::vector<ast::Statement*>& rules = builder.program.rules[kBeginUnit];
        const auto earlier = static_cast<ptrdiff_t>(rules.size());
        if (std::string constants = library_constants(name); !constants.empty())
            parse_text(builder, SourceText::Origin::BuiltIn, concat('<', name, '>'), std::move(constants));
        std::rotate(rules.begin(), rules.begin() + earlier, rules.end());
    }
}

void load_file(TreeBuilder& builder, const ProgramPart& part, Position where) {
    const bool is_include = part.origin == Origin::Include;
    // Never taken from the current folder, where a stray file of that name would be run.
    if (is_include && (part.value == "inplace" || part.value == "inplace.awk")) {
        if (builder.loaded_files.insert("<inplace>").second)
            parse_text(builder, SourceText::Origin::BuiltIn, "<inplace>", std::string(kInPlaceRules));
        return;
    }
    const std::optional<std::string> found = find_program_file(part.value);
    if (!found && is_include && library_names().contains(part.value)) return load_library(builder, part.value, where);
    const std::string path = found.value_or(part.value);
    std::optional<std::string> text = part.contents ? part.contents : read_whole_file(path);
    if (!text) {
        builder.result.is_file_missing = !builder.has_error() && where.line == 0;
        const std::string reason = error_text(errno);
        builder.error(
            where,
            concat("cannot read the program file ", in_quotes(part.value), ": ", reason,
                   found || contains(part.value, '/') ? "" : concat("; AWKPATH is ", in_quotes(program_folders()))));
        return;
    }
    std::array<char, PATH_MAX> resolved{};
    const bool is_new =
        builder.loaded_files.insert(realpath(path.c_str(), resolved.data()) != nullptr ? resolved.data() : path).second;
    if (is_new || !is_include) parse_text(builder, SourceText::Origin::File, path, std::move(*text), part.name_space);
}

}  // namespace

void parse_part(TreeBuilder& builder, const ProgramPart& part, Position where) {
    switch (part.origin) {
    case Origin::Text: return parse_text(builder, SourceText::Origin::CommandLine, "<command line>", part.value);
    case Origin::Library: return load_library(builder, part.value, where);
    default: return load_file(builder, part, where);
    }
}

ParseResult parse(std::span<const ProgramPart> parts, const RunOptions& options, Encoding encoding) {
    TreeBuilder builder(options, encoding);
    for (const ProgramPart& part : parts) {
        if (builder.has_error()) break;
        const size_t first_source = builder.program.sources.all().size();
        parse_part(builder, part, {});
        if (part.origin == Origin::Text || part.origin == Origin::File)
            builder.program.given_sources.push_back(first_source);
    }
    if (!builder.has_error()) builder.finish();
    return std::move(builder.result);
}

}  // namespace jitawk
