#include "runtime/state/json_record.h"

#include <charconv>

#include "runtime/support/strings.h"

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

JsonRecord::JsonRecord(std::span<const std::string> paths, bool keeps_shapes)
    : indexes_{JsonIndex(keeps_shapes), JsonIndex(keeps_shapes)} {
    for (const std::string& path : paths) paths_.push_back({Buffer(path)});
}

std::span<const JsonNode* const> JsonRecord::members() {
    if (members_.empty()) {
        const JsonNode* first = &root() + (root().is_container() ? 1 : 0);
        for (const JsonNode* node = first; node != root().after(); node = node->after()) members_.push_back(node);
    }
    return members_;
}

inline std::string_view JsonRecord::name_of(std::string_view names, const JsonNode& member) {
    const std::string_view name(names.data() + member.name_begin, member.name_size);
    if (!member.is_name_escaped) [[likely]]
        return name;
    char* target = unescaped_name_.prepare(name.size());
    return {target, unescape_json(name, target)};
}

// Of several members with one name, the last counts.
inline const JsonNode* JsonRecord::find_child(std::string_view names, const JsonNode& parent, std::string_view name) {
    if (parent.type != JsonType::Object) return parent.type == JsonType::Array ? find_item(parent, name) : nullptr;
    const JsonNode* found = nullptr;
    for (const JsonNode* member = &parent + 1; member != parent.after(); member = member->after()) {
        const std::string_view own = name_of(names, *member);
        if (own.size() == name.size() && begin_alike(own.data(), name.data(), name.size())) found = member;
    }
    return found;
}

// The longest name that leads somewhere wins.
const JsonNode* JsonRecord::find_path(std::string_view names, const JsonNode& parent, std::string_view path) {
    if (const JsonNode* child = find_child(names, parent, path)) return child;
    for (size_t dot = path.size(); dot > 0 && (dot = path.rfind('.', dot - 1)) != std::string_view::npos;) {
        const JsonNode* child = find_child(names, parent, path.substr(0, dot));
        if (const JsonNode* found = child != nullptr ? find_path(names, *child, path.substr(dot + 1)) : nullptr)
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

// The next record is likely to have the same ones.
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
