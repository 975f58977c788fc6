// --jsonl: the values within $0, by position and by path.
#pragma once

#include "runtime/state/record_format.h"
#include "runtime/text/json.h"
#include "runtime/value/array.h"

namespace jitawk {

// It has two indexes of a line's values: one for $0, and a spare, so that checking a line leaves $0 readable.
// Its methods take the record's text each time, since that may move.
class JsonRecord final : public RecordFormat {
public:
    explicit JsonRecord(Context& context);

    bool admit(std::string_view line) override;
    void end_input() override;
    int64_t column_number(size_t name) override;
    Value column(size_t name) override;
    void adopt(std::string_view line) override;
    bool try_parsing(std::string_view text, bool is_needed) override;
    size_t field_count() override { return members().size(); }
    Value field(std::string_view line, size_t index) override;

private:
    // A path's last lookup. It holds while JsonIndex::edition() stays the same, as it does for lines of one shape.
    struct Found {
        uint64_t edition = 0;
        const JsonNode* node = nullptr;
    };
    struct Path {
        Buffer text;
        std::array<Found, 2> found = {};  // One for each of indexes_.
    };

    const JsonNode& root() const { return indexes_[current_].root(); }
    // The values at the top level; a scalar is its own.
    std::span<const JsonNode* const> members();
    // These give null if there is no such value.
    const JsonNode* find_member(size_t name);
    const JsonNode* find_path(std::string_view key_text, const JsonNode& parent, std::string_view path);
    const JsonNode* find_child(std::string_view key_text, const JsonNode& parent, std::string_view name);
    std::string_view name_of(std::string_view key_text, const JsonNode& member);
    int64_t position_of(const JsonNode* member);
    // It lasts as long as the record. JSON's null is a missing field.
    Text value_of(std::string_view text, const JsonNode& node);
    Text other_value(std::string_view text, const JsonNode& node);
    void list_names(std::string_view text, Array& names);

    std::array<JsonIndex, 2> indexes_;
    size_t current_ = 0;
    std::vector<const JsonNode*> members_;
    std::vector<Path> paths_;
    Array* names_;  // FIELDS, if the program uses it.
    Buffer unescaped_name_;
    Buffer unescaped_;  // Each string goes to the offset that it has in the record.
};

}  // namespace jitawk
