// The program's text, and messages that point into it.
#pragma once

#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "runtime/program/image.h"

namespace jitawk {

struct Position {
    const char* character = nullptr;  // Within a source's text.
    uint32_t line = 0;                // Counted straight through all sources.

    bool operator==(const Position& other) const = default;
    auto operator<=>(const Position& other) const {
        return std::pair(line, character) <=> std::pair(other.line, other.character);
    }
};

struct Diagnostic {
    Position position;
    std::string message;
    bool is_error;
};

struct SourceText {
    enum class Origin : uint8_t { CommandLine, File, BuiltIn };

    std::string name;
    std::string text;
    uint32_t first_line;
    Origin origin;

    // The lines of the comment that it begins with, after any #! line, and without their #.
    std::vector<std::string> head_comment() const;
};

class Sources {
public:
    // Drops a byte-order mark and the CR of each CRLF.
    const SourceText& add(SourceText::Origin origin, std::string name, std::string text);

    const std::deque<SourceText>& all() const { return sources_; }
    std::vector<SourceName> names() const;
    bool has_file(const std::string& path) const;
    bool is_built_in(uint32_t line) const {
        return source_containing(sources_, line).origin == SourceText::Origin::BuiltIn;
    }
    uint32_t line_count() const { return next_line_ - 1; }

    // "file:line"
    std::string locate(uint32_t line) const { return locate_line(sources_, line); }
    // By line: "file:line: text", made fit for a comment.
    std::vector<std::string> quote_lines() const;
    // "file:line:column: error: message", the line, and a caret.
    std::string render(const Diagnostic& diagnostic) const;

private:
    std::deque<SourceText> sources_;
    uint32_t next_line_ = 1;
};

// AWKPATH, or its default.
std::string_view program_folders();
// Searches those, with and without ".awk". Empty if nothing readable is found.
std::optional<std::string> find_program_file(const std::string& name);

}  // namespace jitawk
