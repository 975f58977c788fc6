#pragma once

#include "frontend/ast.h"
#include "runtime/program/options.h"

namespace jitawk {

// One piece of the program, as the command line gives it.
struct ProgramPart {
    enum class Origin : uint8_t { Text, File, Include, Library };
    Origin origin;
    std::string value;
    std::string_view name_space = {};          // That it starts in.
    std::optional<std::string> contents = {};  // Of a file that has been read already.
};

struct ParseResult {
    ast::Program program;
    std::vector<Diagnostic> diagnostics;  // Parsing stops at the first error, which is then last.
    bool is_file_missing = false;

    bool has_error() const { return !diagnostics.empty() && diagnostics.back().is_error; }
};

ParseResult parse(std::span<const ProgramPart> parts, const RunOptions& options, Encoding encoding);

}  // namespace jitawk
