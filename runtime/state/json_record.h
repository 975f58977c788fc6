// --jsonl and --json: the values within $0, by position and by path.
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

    bool admit(std::string_view& line) override;
    Value column(const ColumnName& name) override;
    void assign_column(const ColumnName& name, Value value) override;
    bool has_column(std::string_view name) override;
    const Names& names() override;
    bool adopt(std::string_view line) override;
    bool try_parsing(std::string_view text, bool is_needed) override;
    size_t field_count() override { return members().size(); }
    Value field(std::string_view line, size_t index) override;
    void append_record(Buffer& target) override;
    void append_value(Buffer& target, int64_t field, std::string_view column, Value value) override;
    std::optional<std::vector<std::string>> list_unseen() const override;

private:
    // What false and true are read as. Their addresses tell them from numbers.
    static constexpr std::array<char, 2 + kPadding> kBooleans{"01"};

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
    bool admit_invalid(std::string_view& line, JsonFault fault);
    Value find_column(const ColumnName& name);
    void note_shape(std::string_view line);
    // False if $0 is not JSON, and need not be.
    bool require_parsing(std::string_view name);
    void refuse_array_of_objects();
    // The values at the top level; a scalar is its own.
    std::span<const JsonNode* const> members();
    // These give null if there is no such value.
    const JsonNode* find_member(const ColumnName& name);
    const JsonNode* find_unknown_member(std::string_view name);
    const JsonNode* find_path(std::string_view path);
    const JsonNode* find_path(std::string_view key_text, const JsonNode& parent, std::string_view path);
    const JsonNode* find_child(std::string_view key_text, const JsonNode& parent, std::string_view name);
    std::string_view name_of(std::string_view key_text, const JsonNode& member);
    // Among the values at the top level, from one; zero if it is none of them.
    int64_t position_of(const JsonNode* member);
    // It lasts as long as the record. JSON's null is a missing field.
    Text value_of(std::string_view text, const JsonNode& node) {
        if (node.type != JsonType::String && node.type != JsonType::Number) return other_value(text, node);
        return Text::view_of({&text[node.begin], node.size},
                             node.type == JsonType::Number ? Kind::Input : Kind::String);
    }
    Text other_value(std::string_view text, const JsonNode& node);
    void list_names(std::string_view text, Array& names);

    // json_edit.cpp
    void append_member(Buffer& target, const JsonNode* original, Value value);
    std::string_view find_copied_json(Value value) const;
    void splice(std::string_view path, std::string_view json);
    void replace_text(size_t begin, size_t end, std::string_view json);

    std::array<JsonIndex, 2> indexes_;
    size_t current_ = 0;
    std::vector<const JsonNode*> members_;
    std::vector<Path> paths_;
    Names names_;
    Array* listed_names_;  // FIELDS, if the program uses it.
    bool is_admitted_line_valid_ = false;
    bool has_had_record_ = false;
    std::vector<size_t> unseen_;  // Indexes into paths_.
    // The editions at which unseen_ and names_ were last brought up to date.
    std::array<uint64_t, 2> searched_editions_{};
    std::array<uint64_t, 2> named_editions_{};
    Buffer unescaped_name_;
    Buffer unescaped_;  // Each string goes to the offset that it has in the record.
};

}  // namespace jitawk
