// The members of a JSON record, as its fields.
#include "runtime/state/context.h"

namespace jitawk {

Value Record::json_field(size_t index) const { return json_->value_of(text_as_read(), *json_->members()[index]); }

int64_t Record::find_member(Context& context, size_t path) {
    if (!is_json()) [[unlikely]] {
        if (text_as_read().empty()) return kNoMember;
        context.fail(concat("@\"", context.program.image.columns[path], "\" is used, but $0 is not JSON"));
    }
    const JsonNode* member = json_->find(text_as_read(), path);
    return member == nullptr ? kNoMember : kNoMember - (member - &json_->root());
}

// The number may be that of an earlier record's member, if $0 was replaced in the same expression.
inline const JsonNode* Record::member_at(int64_t number) const {
    const int64_t index = kNoMember - number;
    return index > 0 && (state_ & kJson) != 0 && index < json_->root().span ? &json_->root() + index : nullptr;
}

// Zero if it is not at the top level.
int64_t Record::position_of(const JsonNode* member) const {
    if (member == nullptr) return 0;
    const std::span<const JsonNode* const> members = json_->members();
    const auto found = std::ranges::lower_bound(members, member);
    return found != members.end() && *found == member ? found - members.begin() + 1 : 0;
}

Value Record::member_value(Context& context, int64_t number) {
    const JsonNode* member = member_at(number);
    if (member == nullptr) return Text::empty(Kind::MissingField);
    if (const int64_t position = is_modified() ? position_of(member) : 0) return find_field(context, position);
    return json_->value_of(text_as_read(), *member);
}

int64_t Record::number_to_assign(Context& context, int64_t number) const {
    if (number > kNoMember || !json_) context.fail(concat("attempt to access field ", number));
    const int64_t position = position_of(member_at(number));
    if (position == 0) context.fail("only a member that the record has at its top level can be assigned to");
    return position;
}

}  // namespace jitawk
