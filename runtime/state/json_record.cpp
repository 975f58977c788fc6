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
      listed_names_(context.globals.find_array("FIELDS")) {
    const ProgramImage& image = context.program.image;
    for (const std::string& path : image.columns) {
        if (image.tables.is_added[paths_.size()] == 0) unseen_.push_back(paths_.size());
        paths_.push_back({Buffer(path)});
    }
    context.conversions.has_unset_fields = true;
}

bool JsonRecord::admit(std::string_view& line) {
    if (context_.options.json == RunOptions::Json::Values) line = trim_spaces(line);
    const std::optional<JsonFault> fault = indexes_[1 - current_].parse(line);
    is_admitted_line_valid_ = !fault;
    return !fault || admit_invalid(line, *fault);
}

[[gnu::cold]] bool JsonRecord::admit_invalid(std::string_view& line, JsonFault fault) {
    if (line.starts_with(kByteOrderMark)) return admit(line = line.substr(kByteOrderMark.size()));
    const std::string_view text = trim_spaces(line);
    if (text.empty()) return false;
    const std::string_view before = line.substr(0, fault.offset);
    if (context_.options.json == RunOptions::Json::Values) {
        if (context_.input.reader.is_cut_off() && contains(text, '\n'))
            context_.input.fail_at_line(" invalid JSON: a bracket in this value is never closed");
        const auto lines = std::ranges::count(before, '\n');
        return context_.input.meet_bad_row(
            line, concat(" invalid JSON", lines > 0 ? concat(", on line ", lines + 1, " of this value") : "", ": ",
                         fault.problem));
    }
    const bool may_go_on = fault.offset == line.size()
                               ? contains("{[,}]", text.back())
                               : contains(",{[", line[fault.offset]) && trim_spaces(before).ends_with('}');
    return context_.input.meet_bad_row(line, concat(count_characters(before) + 1, ": invalid JSON: ", fault.problem,
                                                    may_go_on ? "; if values are not one to a line, give --json" : ""));
}

bool JsonRecord::adopt(std::string_view line) {
    if (!is_admitted_line_valid_) {
        if (listed_names_ != nullptr) listed_names_->clear();
        return false;
    }
    current_ = 1 - current_;
    members_.clear();
    if (listed_names_ != nullptr) list_names(line, *listed_names_);
    if (!unseen_.empty() && searched_editions_[current_] != indexes_[current_].edition()) note_shape(line);
    return true;
}

[[gnu::noinline]] void JsonRecord::note_shape(std::string_view line) {
    const JsonIndex& index = indexes_[current_];
    searched_editions_[current_] = index.edition();
    has_had_record_ = true;
    std::erase_if(unseen_, [&](size_t path) {
        return find_path(index.names(line), root(), paths_[path].text.view()) != nullptr;
    });
}

std::optional<std::vector<std::string>> JsonRecord::list_unseen() const {
    if (!has_had_record_) return std::nullopt;
    std::vector<std::string> names(unseen_.size());
    std::ranges::transform(unseen_, names.begin(), [&](size_t path) { return paths_[path].text.view(); });
    return names;
}

// Parsing waits until a field is read, unless the program uses FIELDS, which must be right at once.
bool JsonRecord::try_parsing(std::string_view text, bool is_needed) {
    if (!is_needed && listed_names_ == nullptr) return false;
    is_admitted_line_valid_ = !indexes_[1 - current_].parse(text);
    return (is_admitted_line_valid_ || !is_needed) && adopt(text);
}

bool JsonRecord::require_parsing(std::string_view name) {
    Record& record = context_.record;
    if (record.is_parsed() || record.try_parsing(context_)) return true;
    if (record.text_as_read().empty() || context_.options.bad_rows == RunOptions::BadRows::Keep) return false;
    context_.fail(concat("@\"", name, "\" is used, but $0 is not JSON"));
}

// Taking a whole file for one record would give empty results.
void JsonRecord::refuse_array_of_objects() {
    if (context_.options.json == RunOptions::Json::Lines && context_.file_record_number == 1 &&
        root().type == JsonType::Array && root().span > 1 && (&root())[1].type == JsonType::Object)
        context_.fail("this line is an array of objects; give --json to read each as a record");
}

const JsonNode* JsonRecord::find_path(std::string_view path) {
    return find_path(indexes_[current_].names(context_.record.text_as_read()), root(), path);
}

const JsonNode* JsonRecord::find_unknown_member(std::string_view name) {
    const JsonNode* member = find_path(name);
    if (member == nullptr && !name.empty() && !is_digit(name.front())) refuse_array_of_objects();
    return member;
}

const JsonNode* JsonRecord::find_member(const ColumnName& name) {
    if (!context_.record.is_parsed() && !require_parsing(name.text)) [[unlikely]]
        return nullptr;
    if (!name.index) return find_unknown_member(name.text);
    Found& found = paths_[*name.index].found[current_];
    if (const uint64_t edition = indexes_[current_].edition(); found.edition != edition)
        found = {edition, find_unknown_member(paths_[*name.index].text.view())};
    return found.node;
}

bool JsonRecord::has_column(std::string_view name) {
    return (context_.record.is_parsed() || context_.record.try_parsing(context_)) &&
           find_path(Buffer(name).view()) != nullptr;
}

const Names& JsonRecord::names() {
    Record& record = context_.record;
    if (!record.is_parsed() && !record.try_parsing(context_)) return no_names_;
    if (root().type != JsonType::Object) {
        refuse_array_of_objects();
        return no_names_;
    }
    if (named_editions_[current_] == indexes_[current_].edition()) return names_;
    const std::string_view text = indexes_[current_].names(record.text_as_read());
    const auto name = [&](const JsonNode* member) { return name_of(text, *member); };
    if (!names_ || !std::ranges::equal(members(), *names_, {}, name)) {
        std::vector<std::string> names(members().size());
        std::ranges::transform(members(), names.begin(), name);
        names_ = std::make_shared<const std::vector<std::string>>(std::move(names));
        named_editions_ = {};
    }
    named_editions_[current_] = indexes_[current_].edition();
    return names_;
}

int64_t JsonRecord::position_of(const JsonNode* member) {
    if (member == nullptr) return 0;
    const std::span<const JsonNode* const> all = members();
    const auto found = std::ranges::lower_bound(all, member);
    return found != all.end() && *found == member ? found - all.begin() + 1 : 0;
}

Value JsonRecord::field(std::string_view line, size_t index) { return value_of(line, *members()[index]); }

Value JsonRecord::column(const ColumnName& name) {
    if (const Record& record = context_.record; name.index && record.is_parsed() && !record.is_modified()) [[likely]] {
        const Found& found = paths_[*name.index].found[current_];
        if (found.edition == indexes_[current_].edition() && found.node != nullptr) [[likely]]
            return value_of(record.text_as_read(), *found.node);
    }
    return find_column(name);
}

[[gnu::noinline]] Value JsonRecord::find_column(const ColumnName& name) {
    const JsonNode* member = find_member(name);
    if (InputNotes& notes = context_.input.notes; !name.index && !notes.has_found_name) [[unlikely]] {
        notes.has_found_name = member != nullptr;
        if (notes.first_missed_name.empty()) notes.first_missed_name = name.text;
    }
    if (member == nullptr) return Text::empty(Kind::MissingField);
    Record& record = context_.record;
    const int64_t position = record.is_modified() ? position_of(member) : 0;
    return position != 0 ? record.field(context_, position) : value_of(record.text_as_read(), *member);
}

std::span<const JsonNode* const> JsonRecord::members() {
    if (members_.empty()) {
        const JsonNode* first = &root() + (root().is_container() ? 1 : 0);
        for (const JsonNode* node = first; node != root().after(); node = node->after()) members_.push_back(node);
    }
    return members_;
}

std::string_view JsonRecord::name_of(std::string_view key_text, const JsonNode& member) {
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
    case JsonType::False: return Text::constant({&kBooleans[0], 1}, Kind::Input);
    case JsonType::True: return Text::constant({&kBooleans[1], 1}, Kind::Input);
    case JsonType::NotFinite: return Text::constant(spell_not_finite(text.substr(node.begin)), Kind::Input);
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
