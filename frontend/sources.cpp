#include "frontend/sources.h"

#include <sys/stat.h>

#include <algorithm>
#include <cstdlib>

#include "runtime/support/file.h"
#include "runtime/support/strings.h"
#include "runtime/text/encoding.h"

namespace jitawk {
namespace {

void normalize(std::string& text) {
    if (text.starts_with(kByteOrderMark)) text.erase(0, kByteOrderMark.size());
    if (!contains(text, '\r')) return;
    size_t size = 0;
    for (size_t index = 0; index < text.size(); ++index) {
        if (text[index] != '\r' || text[index + 1] != '\n') text[size++] = text[index];
    }
    text.resize(size);
}

bool is_file(const std::string& path) {
    struct stat status{};
    return stat(path.c_str(), &status) == 0 && !S_ISDIR(status.st_mode);
}

}  // namespace

std::vector<std::string> SourceText::head_comment() const {
    std::string_view rest = text;
    if (rest.starts_with("#!")) take_line(rest);
    std::vector<std::string> lines;
    for (rest = trim_spaces(rest); trim_blanks(rest).starts_with('#');) {
        std::string_view line = trim_blanks(take_line(rest));
        line.remove_prefix(std::min(line.find_first_not_of('#'), line.size()));
        if (!line.empty() || !lines.empty()) lines.emplace_back(line.substr(line.starts_with(' ') ? 1 : 0));
    }
    while (!lines.empty() && lines.back().empty()) lines.pop_back();
    return lines;
}

const SourceText& Sources::add(SourceText::Origin origin, std::string name, std::string text) {
    normalize(text);
    const auto line_count = static_cast<uint32_t>(std::ranges::count(text, '\n')) + 1;
    sources_.push_back({std::move(name), std::move(text), next_line_, origin});
    next_line_ += line_count;
    return sources_.back();
}

std::vector<SourceName> Sources::names() const {
    std::vector<SourceName> names;
    names.reserve(sources_.size());
    for (const SourceText& source : sources_) names.push_back({source.name, source.first_line});
    return names;
}

bool Sources::has_file(const std::string& path) const {
    return std::ranges::any_of(sources_, [&](const SourceText& source) { return is_same_file(source.name, path); });
}

std::vector<std::string> Sources::quote_lines() const {
    constexpr size_t kLongestShown = 200;
    std::vector<std::string> lines(next_line_);
    for (const SourceText& source : sources_) {
        uint32_t line = source.first_line;
        for (std::string_view rest = source.text; !rest.empty(); ++line) {
            const std::string_view text = trim_spaces(take_line(rest));
            size_t size = std::min(text.size(), kLongestShown);
            while (size > 0 && size < text.size() && is_continuation(text[size])) --size;
            lines[line] = concat(locate(line), ": ", text.substr(0, size));
            std::ranges::replace_if(lines[line], [](uint8_t byte) { return byte < ' '; }, ' ');
        }
    }
    return lines;
}

std::string Sources::render(const Diagnostic& diagnostic) const {
    std::string summary = concat(diagnostic.is_error ? "error: " : "warning: ", diagnostic.message, '\n');
    if (diagnostic.position.line == 0) return summary;
    const std::string_view text = source_containing(sources_, diagnostic.position.line).text;
    const auto offset = static_cast<size_t>(diagnostic.position.character - text.data());
    const size_t line_start = text.substr(0, offset).rfind('\n') + 1;
    const size_t line_end = std::min(text.find('\n', offset), text.size());
    // Generated programs can have enormous lines.
    constexpr size_t kShownOnEachSide = 100;
    const size_t shown_start = std::max(line_start + kShownOnEachSide, offset) - kShownOnEachSide;
    const size_t shown_end = std::min(line_end, offset + kShownOnEachSide);
    std::string indent;
    size_t column = 1;
    for (size_t index = line_start; index < offset; ++index) {
        if (is_continuation(text[index])) continue;
        ++column;
        if (index >= shown_start) indent += text[index] == '\t' ? '\t' : ' ';
    }
    return concat(locate(diagnostic.position.line), ':', column, ": ", summary, "    ",
                  text.substr(shown_start, shown_end - shown_start), "\n    ", indent, "^\n");
}

std::string_view program_folders() {
    const char* variable = std::getenv("AWKPATH");
    return variable != nullptr && *variable != 0 ? variable : ".:/usr/share/awk";
}

std::optional<std::string> find_program_file(const std::string& name) {
    if (name == "-") return name;
    const std::string_view path = contains(name, '/') ? "." : program_folders();
    for (const std::string_view suffix : {"", ".awk"}) {
        for (size_t start = 0; start <= path.size();) {
            const std::string_view folder = path.substr(start, path.find(':', start) - start);
            start += folder.size() + 1;
            std::string candidate =
                folder.empty() || folder == "." ? concat(name, suffix) : concat(folder, '/', name, suffix);
            if (is_file(candidate)) return candidate;
        }
    }
    return std::nullopt;
}

}  // namespace jitawk
