// --jsonl: the values within $0, by position and by path.
#pragma once

#include <string>
#include <vector>

#include "runtime/text/json.h"
#include "runtime/value/array.h"

namespace jitawk {

// Lines that were no records.
struct PassedLines {
    int64_t all = 0;
    int64_t invalid = 0;  // The rest were blank.
};

// Its methods take the record's text each time, since that may move.
class JsonRecord {
public:
    JsonRecord(std::span<const std::string> paths, bool keeps_shapes);

    // Leaves the current record as it is.
    std::optional<JsonFault> check(std::string_view text) { return indexes_[1 - current_].parse(text); }
    // Makes the text that was last found valid the current record.
    void adopt_checked() {
        current_ = 1 - current_;
        members_.clear();
    }

    // Those at the top level; a scalar is its own.
    std::span<const JsonNode* const> members();
    // Of the program's n-th @"path". Null if there is none.
    const JsonNode* find(std::string_view text, size_t path) {
        Path& wanted = paths_[path];
        Found& found = wanted.found[current_];
        if (const JsonIndex& index = indexes_[current_]; found.edition != index.edition())
            found = {index.edition(), find_path(index.names(text), root(), wanted.text.view())};
        return found.node;
    }
    const JsonNode& root() const { return indexes_[current_].root(); }
    // It lasts as long as the record. Null is a missing field.
    Text value_of(std::string_view text, const JsonNode& node) {
        if (node.type != JsonType::String && node.type != JsonType::Number) return other_value(text, node);
        return Text::view_of({&text[node.begin], node.size},
                             node.type == JsonType::Number ? Kind::Input : Kind::String);
    }
    void list_names(std::string_view text, Array& names);

private:
    struct Found {
        uint64_t edition = 0;
        const JsonNode* node = nullptr;
    };
    struct Path {
        Buffer text;
        std::array<Found, 2> found = {};  // By index.
    };

    const JsonNode* find_path(std::string_view names, const JsonNode& parent, std::string_view path);
    const JsonNode* find_child(std::string_view names, const JsonNode& parent, std::string_view name);
    std::string_view name_of(std::string_view names, const JsonNode& member);
    Text other_value(std::string_view text, const JsonNode& node);

    std::array<JsonIndex, 2> indexes_;
    size_t current_ = 0;
    std::vector<const JsonNode*> members_;
    std::vector<Path> paths_;
    Buffer unescaped_name_;
    Buffer unescaped_;  // Each string goes to the offset that it has in the record.
};

}  // namespace jitawk
