#include "runtime/ops/matching.h"

#include <algorithm>

#include "runtime/ops/text.h"
#include "runtime/text/number_format.h"

namespace jitawk::ops {
namespace {

std::string_view part(std::string_view text, Span span) { return {text.data() + span.begin, span.end - span.begin}; }

int64_t report_match(Context& context, Text subject, std::optional<Span> match) {
    const std::string_view text = subject.view();
    context.working.match_length = match ? static_cast<int64_t>(match->end - match->begin) : -1;
    if (!match) return 0;
    if (context.conversions.encoding == Encoding::Bytes || subject.ascii_bit() != 0 ||
        context.conversions.scanner.find_non_ascii({text.data(), match->end}) == match->end)
        return static_cast<int64_t>(match->begin) + 1;
    context.working.match_length = static_cast<int64_t>(count_characters(part(text, *match)));
    return static_cast<int64_t>(count_characters(text.substr(0, match->begin))) + 1;
}

// Sets groups[index, name]. The name is a literal of at most six bytes, so the usual key fits a register.
template <size_t Size>
void set_measure(Context& context, Array& groups, size_t index, const char (&name)[Size], int64_t number) {
    const std::string_view separator = context.subscript_separator.view();
    const Value value = Value::number(static_cast<double>(number));
    if (index < 10 && separator.size() == 1) {
        std::array<uint64_t, 2> key{};
        std::memcpy(key.data(), name, Size - 1);
        key[0] = key[0] << 16 | uint64_t{static_cast<uint8_t>(separator.front())} << 8 | ('0' + index);
        groups.at(Key::of_other_text({reinterpret_cast<const char*>(key.data()), Size + 1})) = value;
        return;
    }
    context.working.scratch.clear();
    append_integer(context.working.scratch, static_cast<int64_t>(index));
    context.working.scratch.append_padded(separator);
    context.working.scratch.append(name);
    groups.at_text(context.working.scratch.view()) = value;
}

// The text that follows a piece's literal. Context::groups must be those of the match, if any are used.
std::string_view group_text(const Context& context, int group, std::string_view text, Span match) {
    if (group == 0) return part(text, match);
    const auto index = static_cast<size_t>(group);
    return part(text, index < context.working.groups.size() && context.working.groups[index]
                          ? *context.working.groups[index]
                          : Span{});
}

// Appends the text from `copied` up to the match, and the match's replacement.
[[gnu::always_inline]] inline void append_replaced(Context& context, Buffer& result, Matcher& matcher,
                                                   const Replacement& replacement, std::string_view text, size_t copied,
                                                   Span match) {
    if (replacement.uses_groups()) matcher.capture(text, match, context.working.groups);
    result.append_padded(part(text, {copied, match.begin}));
    for (const Replacement::Piece& piece : replacement.pieces()) {
        result.append_padded(piece.literal);
        result.append_padded(group_text(context, piece.group, text, match));
    }
}

[[gnu::always_inline]] inline void replace_one(Context& context, Buffer& result, Matcher& matcher,
                                               const Replacement& replacement, std::string_view text, Span match) {
    if (replacement.is_simple()) return replacement.replace_one(text, match.begin, match.end, result);
    result.clear();
    append_replaced(context, result, matcher, replacement, text, 0, match);
    result.append_padded(part(text, {match.end, text.size()}));
}

// Replaces the matches in Context::pieces.
void replace_listed(Context& context, Buffer& result, Matcher& matcher, const Replacement& replacement,
                    std::string_view text) {
    result.clear();
    size_t copied = 0;
    for (size_t index = 0; index < context.working.pieces.size(); ++index) {
        const Span match{context.working.pieces.begin(index), context.working.pieces.end(index)};
        append_replaced(context, result, matcher, replacement, text, std::exchange(copied, match.end), match);
    }
    result.append_padded(text.substr(copied));
}

// A replacement as the program gave it, and where its parsed form is kept.
struct Template {
    Replacement& site;
    std::string_view text;
    const SubRules& rules;

    bool is_at_most_a_byte() const { return text.empty() || (text.size() == 1 && text[0] != '&' && text[0] != '\\'); }
    const Replacement& parsed() const {
        site.update_padded(text, rules);
        return site;
    }
};

// These return how many matches they replaced.
[[gnu::always_inline]] inline size_t replace_first(Context& context, Buffer& result, Matcher& matcher,
                                                   const Template& replacement, std::string_view text) {
    const std::optional<Span> match = matcher.find(text);
    if (match) replace_one(context, result, matcher, replacement.parsed(), text, *match);
    return match ? 1 : 0;
}

[[gnu::always_inline]] inline size_t replace_up_to(Context& context, Buffer& result, Matcher& matcher,
                                                   const Template& replacement, std::string_view text, uint32_t limit) {
    if (!matcher.may_match(text)) return 0;
    checks::count(checks::Work::Scanned, text.size());
    if (matcher.can_squeeze() && limit == Bounds::kAll && replacement.is_at_most_a_byte())
        return matcher.squeeze(text, replacement.text, result);
    matcher.find_all(text, {limit}, context.working.pieces);
    const size_t count = std::min<size_t>(context.working.pieces.size(), limit);
    context.working.pieces.truncate(count);
    if (count == 0) return 0;
    if (const Replacement& parsed = replacement.parsed(); parsed.is_simple()) {
        parsed.replace_all(text, context.working.pieces, result);
    } else {
        replace_listed(context, result, matcher, parsed, text);
    }
    return count;
}

size_t replace_chosen(Context& context, Buffer& result, Matcher& matcher, const Template& replacement,
                      std::string_view text, uint32_t chosen) {
    matcher.find_all(text, {chosen, true}, context.working.pieces);
    if (context.working.pieces.size() < chosen) return 0;
    const Span match{context.working.pieces.begin(chosen - 1), context.working.pieces.end(chosen - 1)};
    replace_one(context, result, matcher, replacement.parsed(), text, match);
    return 1;
}

// Zero for all of them.
uint32_t chosen_match(Context& context, Value which) {
    if (which.has_text() && which.size() > 0 && ascii_lower(*which.data()) == 'g') return 0;
    const int64_t count = to_index(to_number(context.conversions, which));
    if (count < 1)
        context.warn(concat("the third argument of gensub, ", in_quotes(to_string(context.conversions, which)),
                            ", is treated as 1"));
    return static_cast<uint32_t>(std::clamp<int64_t>(count, 1, Bounds::kAll));
}

}  // namespace

int64_t match(Context& context, Text text, Regex& regex) {
    return report_match(context, text, context.matcher(regex).find(text.view()));
}

int64_t match_groups(Context& context, Text text, Regex& regex, Array& groups, int64_t has_measures) {
    Matcher& matcher = context.matcher(regex);
    const std::optional<Span> match = matcher.find(text.view());
    if (!match) {
        groups.clear();
        return report_match(context, Text::empty(), match);
    }
    matcher.capture(text.view(), *match, context.working.groups);
    // The text may belong to the array, so keep as much of it as the groups need.
    size_t needed = 0;
    for (const std::optional<Span>& group : context.working.groups)
        needed = std::max(needed, group.value_or(Span{}).end);
    const Owned subject(context.heap,
                        text.is_view() ? context.heap.copy(text.view().substr(0, needed)) : context.heap.keep(text));
    const std::string_view view = subject.text().view();
    groups.clear();
    for (size_t index = 0; index < context.working.groups.size(); ++index) {
        const std::optional<Span> group = context.working.groups[index];
        if (!group) continue;
        groups.at_index(static_cast<int64_t>(index)) = context.heap.copy(part(view, *group), Kind::Input);
        if (has_measures == 0) continue;
        set_measure(context, groups, index, "start", report_match(context, subject.text(), group));
        set_measure(context, groups, index, "length", context.working.match_length);
    }
    return report_match(context, subject.text(), match);
}

int64_t substitute(Context& context, Buffer& result, Text target, Regex& regex, Replacement& site, Text replacement,
                   int64_t limit) {
    Matcher& matcher = context.matcher(regex);
    const Template given{site, replacement.view(), context.sub_rules};
    const std::string_view text = target.view();
    size_t count = 1;
    if (limit == 1 || (matcher.matches_once() && (has_single_bytes(context, target) || is_all_ascii(text)))) {
        const std::optional<Span> match = matcher.find(text);
        if (!match) return 0;
        // Cutting off an end, which is what most substitutions do, needs no copy.
        if (given.text.empty() && (match->begin == 0 || match->end == text.size())) {
            const Span kept = match->begin == 0 ? Span{match->end, text.size()} : Span{0, match->begin};
            context.working.substituted = Text::view_of(part(text, kept)).with_ascii_bit(target.ascii_bit());
            return 1;
        }
        replace_one(context, result, matcher, given.parsed(), text, *match);
    } else {
        count = replace_up_to(context, result, matcher, given, text, static_cast<uint32_t>(limit));
    }
    context.working.substituted =
        Text::view_of(result.view()).with_ascii_bit(target.ascii_bit() & replacement.ascii_bit());
    return static_cast<int64_t>(count);
}

Value general_substitute(Context& context, Buffer& result, Value target, Regex& regex, Replacement& site,
                         Text replacement, Value which) {
    Buffer digits;
    const std::string_view text = to_text(context.conversions, digits, target).view();
    const uint32_t chosen = chosen_match(context, which);
    Matcher& matcher = context.matcher(regex);
    const Template given{site, replacement.view(), kGensubRules};
    const size_t count = chosen == 0   ? replace_up_to(context, result, matcher, given, text, Bounds::kAll)
                         : chosen == 1 ? replace_first(context, result, matcher, given, text)
                                       : replace_chosen(context, result, matcher, given, text, chosen);
    if (count > 0) return Text::view_of(result.view());
    const bool matches_nowhere = chosen <= 1 || context.working.pieces.size() == 0;
    if (matches_nowhere && target.is_unset()) return Value::of_kind(Kind::Unassigned);
    if (matches_nowhere && (target.is_numeral() || (target.has_text() && target.kind() != Kind::Regex))) return target;
    if (target.has_text()) return Text{target}.with_kind(Kind::String);
    result.assign(text);
    return Text::view_of(result.view());
}

}  // namespace jitawk::ops
