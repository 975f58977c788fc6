#include "runtime/state/json_record.h"

#include <charconv>

#include "runtime/state/context.h"

namespace jitawk {
namespace {

const JsonNode* find_item(const JsonNode& array, std::string_view number) {
    size_t position = 0;
    if (number.starts_with('0') || std::from_chars(number.begin(), number.end(), position).ptr != number.end())
        return nullptr;
    for (const JsonNode* item = &array + 1; item != array.after() && position > 0; item = item->after()) {
        if (--position == 0) return item;
    }
    return nullptr;
}

}  // namespace

JsonRecord::JsonRecord(Context& context)
    : RecordFormat(context),
      indexes_{JsonIndex(context.options.uses(Optimisation::JsonShapes)),
               JsonIndex(context.options.uses(Optimisation::JsonShapes))},
      names_(context.globals.find_array("FIELDS")) {
    for (const std::string& path : context.program.image.columns) paths_.push_back({Buffer(path)});
    context.conversions.has_unset_fields = true;
}

bool JsonRecord::admit(std::string_view line) {
    const std::optional<JsonFault> fault = indexes_[1 - current_].parse(line);
    if (!fault) [[likely]]
        return true;
    ++context_.input.skipped_lines.all;
    if (trim_spaces(line).empty()) return false;
    ++context_.input.skipped_lines.invalid;
    if (context_.options.skips_invalid_json) return false;
    context_.input.fail_at_skipped_line(
        concat(count_characters(line.substr(0, fault->offset)) + 1, ": invalid JSON: ", fault->problem));
}

void JsonRecord::end_input() {
    const int64_t count = std::exchange(context_.input.skipped_lines.invalid, 0);
    if (count > 0 && context_.options.skips_invalid_json)
        context_.program.messages.print(
            concat("warning: skipped ", count, count == 1 ? " line that is" : " lines that are", " not valid JSON"));
}

void JsonRecord::adopt(std::string_view line) {
    current_ = 1 - current_;
    members_.clear();
    if (names_ != nullptr) list_names(line, *names_);
}

// Parsing waits until a field is read, unless the program uses FIELDS, which must be right at once.
bool JsonRecord::try_parsing(std::string_view text, bool is_needed) {
    if (!is_needed && names_ == nullptr) return false;
    const bool is_valid = !indexes_[1 - current_].parse(text);
    if (is_valid) adopt(text);
    if (!is_valid && !is_needed) names_->clear();
    return is_valid;
}

inline const JsonNode* JsonRecord::find_member(size_t name) {
    const std::string_view text = context_.record.text_as_read();
    if (!context_.record.is_parsed() && !context_.record.try_parsing(context_)) [[unlikely]] {
        if (text.empty()) return nullptr;
        context_.fail(concat("@\"", context_.program.image.columns[name], "\" is used, but $0 is not JSON"));
    }
    Found& found = paths_[name].found[current_];
    if (const JsonIndex& index = indexes_[current_]; found.edition != index.edition())
        found = {index.edition(), find_path(index.names(text), root(), paths_[name].text.view())};
    return found.node;
}

int64_t JsonRecord::position_of(const JsonNode* member) {
    if (member == nullptr) return kNoField;
    const std::span<const JsonNode* const> all = members();
    const auto found = std::ranges::lower_bound(all, member);
    return found != all.end() && *found == member ? found - all.begin() + 1 : kNoField;
}

inline Text JsonRecord::value_of(std::string_view text, const JsonNode& node) {
    if (node.type != JsonType::String && node.type != JsonType::Number) return other_value(text, node);
    return Text::view_of({&text[node.begin], node.size}, node.type == JsonType::Number ? Kind::Input : Kind::String);
}

Value JsonRecord::field(std::string_view line, size_t index) { return value_of(line, *members()[index]); }

int64_t JsonRecord::column_number(size_t name) { return position_of(find_member(name)); }

Value JsonRecord::column(size_t name) {
    const JsonNode* member = find_member(name);
    if (member == nullptr) return Text::empty(Kind::MissingField);
    Record& record = context_.record;
    const int64_t position = record.is_modified() ? position_of(member) : kNoField;
    return position != kNoField ? record.field(context_, position) : value_of(record.text_as_read(), *member);
}

std::span<const JsonNode* const> JsonRecord::members() {
    if (members_.empty()) {
        const JsonNode* first = &root() + (root().is_container() ? 1 : 0);
        for (const JsonNode* node = first; node != root().after(); node = node->after()) members_.push_back(node);
    }
    return members_;
}

inline std::string_view JsonRecord::name_of(std::string_view key_text, const JsonNode& member) {
    const std::string_view name(key_text.data() + member.name_begin, member.name_size);
    if (!member.is_name_escaped) [[likely]]
        return name;
    char* target = unescaped_name_.prepare(name.size());
    return {target, unescape_json(name, target)};
}

// Of several members with one name, the last counts.
inline const JsonNode* JsonRecord::find_child(std::string_view key_text, const JsonNode& parent,
                                              std::string_view name) {
    if (parent.type != JsonType::Object) return parent.type == JsonType::Array ? find_item(parent, name) : nullptr;
    const JsonNode* found = nullptr;
    for (const JsonNode* member = &parent + 1; member != parent.after(); member = member->after()) {
        const std::string_view own = name_of(key_text, *member);
        if (own.size() == name.size() && begin_alike(own.data(), name.data(), name.size())) found = member;
    }
    return found;
}

// The longest name that leads somewhere wins.
const JsonNode* JsonRecord::find_path(std::string_view key_text, const JsonNode& parent, std::string_view path) {
    if (const JsonNode* child = find_child(key_text, parent, path)) return child;
    for (size_t dot = path.size(); dot > 0 && (dot = path.rfind('.', dot - 1)) != std::string_view::npos;) {
        const JsonNode* child = find_child(key_text, parent, path.substr(0, dot));
        if (const JsonNode* found = child != nullptr ? find_path(key_text, *child, path.substr(dot + 1)) : nullptr)
            return found;
    }
    return nullptr;
}

Text JsonRecord::other_value(std::string_view text, const JsonNode& node) {
    switch (node.type) {
    case JsonType::Null: return Text::empty(Kind::MissingField);
    case JsonType::False: return Text::of_byte('0', 1, Kind::Input);
    case JsonType::True: return Text::of_byte('1', 1, Kind::Input);
    case JsonType::EscapedString: break;
    default: return Text::view_of(text.substr(node.begin, node.size));
    }
    char* target = unescaped_.prepare(text.size()) + node.begin;
    return Text::view_of({target, unescape_json(text.substr(node.begin, node.size), target)});
}

// Most records have the names of the last one, so the array is first compared.
void JsonRecord::list_names(std::string_view text, Array& names) {
    const std::span<const JsonNode* const> named =
        members().first(root().type == JsonType::Object ? members().size() : 0);
    text = indexes_[current_].names(text);
    bool are_listed = names.size() == named.size();
    for (size_t index = 0; are_listed && index < named.size(); ++index) {
        const Value* listed = names.find(Key::integer(static_cast<int64_t>(index + 1)));
        are_listed =
            listed != nullptr && listed->kind() == Kind::String && listed->view() == name_of(text, *named[index]);
    }
    if (are_listed) return;
    names.clear();
    for (size_t index = 0; index < named.size(); ++index) names.set(concat(index + 1), name_of(text, *named[index]));
}

}  // namespace jitawk
