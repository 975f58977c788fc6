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
};

struct Diagnostic {
    Position position;
    std::string message;
    bool is_error;
};

struct SourceText {
    std::string name;
    std::string text;
    uint32_t first_line;

    // The lines of the comment that it begins with, after any #! line, and without their #.
    std::vector<std::string> head_comment() const;
};

class Sources {
public:
    // Drops a byte-order mark and the CR of each CRLF.
    const SourceText& add(std::string name, std::string text);

    const std::deque<SourceText>& all() const { return sources_; }
    std::vector<SourceName> names() const;
    bool has_file(const std::string& path) const;
    uint32_t line_count() const { return next_line_ - 1; }

    // "file:line"
    std::string locate(uint32_t line) const { return locate_line(sources_, line); }
    // "file:line:column: error: message", the line, and a caret.
    std::string render(const Diagnostic& diagnostic) const;

private:
    std::deque<SourceText> sources_;
    uint32_t next_line_ = 1;
};

// Searches AWKPATH, with and without ".awk". Empty if nothing readable is found.
std::optional<std::string> find_program_file(const std::string& name);

}  // namespace jitawk
