// Assigning to a JSON record's members, and writing it again.
//
// A value at the top level is a field, and is assigned like any other. One that is nested or new is put into the text,
// which is then parsed afresh.
#include "runtime/state/json_output.h"
#include "runtime/state/json_record.h"

namespace jitawk {
namespace {

// With a string's quotes.
Span extent_of(const JsonNode& node) {
    const size_t quote = node.type == JsonType::String || node.type == JsonType::EscapedString ? 1 : 0;
    return {node.begin - quote, node.begin + node.size + quote};
}

// {"a":{"b":json}}, for the path a.b
Buffer nest(std::string_view path, std::string_view json) {
    Buffer text;
    size_t depth = 0;
    for (size_t start = 0; start <= path.size(); ++depth) {
        const size_t end = std::min(path.find('.', start), path.size());
        text.append('{');
        append_json_name(text, path.substr(start, end - start));
        start = end + 1;
    }
    text.append(json);
    text.append(std::string(depth, '}'));
    return text;
}

}  // namespace

// awk has no value of its own for true, or for an object. So a member that is as it was read keeps its JSON.
void JsonRecord::append_member(Buffer& target, const JsonNode* original, Value value) {
    const std::string_view text = context_.record.text_as_read();
    const Value read = original != nullptr ? value_of(text, *original) : Value();
    if (original == nullptr || read.kind() != value.kind() || read.view() != value.view())
        return append_json(context_, target, value);
    const auto [begin, end] = extent_of(*original);
    if (original->is_container()) return append_compact_json(target, text.substr(begin, end - begin));
    target.append_padded(text.substr(begin, end - begin));
}

void JsonRecord::append_value(Buffer& target, int64_t field, std::string_view column, Value value) {
    const JsonNode* original = nullptr;
    if (context_.record.is_parsed() && !column.empty()) {
        original = find_path(column);
    } else if (context_.record.is_parsed() && static_cast<size_t>(field - 1) < members().size()) {
        original = members()[static_cast<size_t>(field - 1)];
    }
    append_member(target, original, value);
}

// A field past the last member is named by its number.
void JsonRecord::append_record(Buffer& target) {
    Record& record = context_.record;
    const int64_t count = record.field_count(context_);
    const bool is_object = root().type == JsonType::Object;
    if (!root().is_container() && count == 1) return append_value(target, 1, "", record.field(context_, 1));
    const std::string_view key_text = indexes_[current_].names(record.text_as_read());
    target.append(is_object ? '{' : '[');
    for (int64_t number = 1; number <= count; ++number) {
        const auto index = static_cast<size_t>(number - 1);
        if (!is_object && number > 1) target.append(',');
        if (is_object)
            append_json_name(target, index < members().size() ? name_of(key_text, *members()[index])
                                                              : std::string_view(concat(number)));
        append_value(target, number, "", record.field(context_, number));
    }
    target.append(is_object ? '}' : ']');
}

void JsonRecord::replace_text(size_t begin, size_t end, std::string_view json) {
    const std::string_view text = context_.record.text_as_read();
    Buffer edited(text.substr(0, begin));
    edited.append(json);
    edited.append(text.substr(end));
    context_.record.set_field(context_, 0, Text::view_of(edited.view(), Kind::Input));
    require_parsing("");
}

// A new member goes last in the deepest object that its path leads to.
void JsonRecord::splice(std::string_view path, std::string_view json) {
    if (const JsonNode* member = find_path(path))
        return replace_text(extent_of(*member).begin, extent_of(*member).end, json);
    const JsonNode* parent = nullptr;
    size_t dot = path.size();
    while (parent == nullptr && dot > 0 && (dot = path.rfind('.', dot - 1)) != std::string_view::npos)
        parent = find_path(path.substr(0, dot));
    const Buffer added = nest(parent != nullptr ? path.substr(dot + 1) : path, json);
    if (parent == nullptr) parent = &root();
    const auto [begin, end] = extent_of(*parent);
    if (parent->type == JsonType::Null || (parent->type == JsonType::Object && parent->span == 1))
        return replace_text(begin, end, added.view());
    if (parent->type != JsonType::Object)
        context_.fail(concat("cannot add @\"", path, "\", since only an object can have a new member"));
    replace_text(end - 1, end, concat(',', added.view().substr(1)));
}

// For @"a" = @"b", where b is true, false, an array or an object. Otherwise empty. In END the value may have come back
// from a worker as a copy.
std::string_view JsonRecord::find_copied_json(Value value) const {
    if (!value.has_text() || value.size() == 0 || !context_.record.is_parsed() || !context_.options.json_output ||
        context_.phase != Phase::Main)
        return {};
    if (value.data() == &kBooleans[0] || value.data() == &kBooleans[1]) return value.view() == "1" ? "true" : "false";
    const char* text = context_.record.text_as_read().data();
    const auto is_it = [&](const JsonNode& node) {
        return node.is_container() && text + node.begin == value.data() && node.size == value.size();
    };
    return contains("[{", *value.data()) && std::any_of(&root(), root().after(), is_it) ? value.view() : "";
}

void JsonRecord::assign_column(const ColumnName& name, Value value) {
    Record& record = context_.record;
    const int64_t position = position_of(find_member(name));
    const std::string_view copied = find_copied_json(value);
    if (position > 0 && copied.empty()) return record.set_field(context_, position, value);
    // Either may be a part of $0.
    const Buffer path(name.text);
    Buffer json(copied);
    if (copied.empty()) append_json(context_, json, value);
    if (!record.is_parsed() && !record.text_as_read().empty()) return;
    if (!record.is_parsed() || record.is_modified() || std::ranges::any_of(record.text_as_read(), is_space)) {
        Buffer whole(record.is_parsed() ? "" : "{}");
        if (record.is_parsed()) append_record(whole);
        replace_text(0, record.text_as_read().size(), whole.view());
    }
    splice(path.view(), json.view());
    // As after any assignment to a field, $0 is the fields joined by OFS.
    if (!context_.options.json_output) record.set_field_count(context_, record.field_count(context_));
}

}  // namespace jitawk
