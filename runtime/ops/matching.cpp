#include "runtime/ops/matching.h"

#include "runtime/value/conversion.h"
#include "runtime/value/number_format.h"

namespace jitawk::ops {
namespace {

int64_t characters_in(const Context& context, std::string_view text) {
    return static_cast<int64_t>(context.encoding == Encoding::Bytes ? text.size() : count_characters(text));
}

std::string_view part(std::string_view text, Span span) { return {text.data() + span.begin, span.end - span.begin}; }

int64_t report_match(Context& context, std::string_view text, std::optional<Span> match) {
    context.match_length = match ? characters_in(context, part(text, *match)) : -1;
    return match ? characters_in(context, text.substr(0, match->begin)) + 1 : 0;
}

// Replaces the matches in Context::pieces from `first` up to `last`.
void replace_matches(Context& context, Buffer& result, Matcher& matcher, const Replacement& replacement,
                     std::string_view text, size_t first, size_t last) {
    result.clear();
    size_t copied = 0;
    for (size_t index = first; index < last; ++index) {
        const Span match{context.pieces.begin(index), context.pieces.end(index)};
        result.append_padded(part(text, {copied, match.begin}));
        copied = match.end;
        if (replacement.uses_groups()) matcher.capture(text, match, context.groups);
        for (const Replacement::Piece& piece : replacement.pieces()) {
            result.append_padded(piece.literal);
            if (piece.group == 0) {
                result.append_padded(part(text, match));
            } else if (const auto group = static_cast<size_t>(piece.group);
                       piece.group > 0 && group < context.groups.size()) {
                result.append_padded(part(text, context.groups[group].value_or(Span{})));
            }
        }
    }
    result.append_padded(text.substr(copied));
}

// Zero for all of them.
uint32_t chosen_match(Context& context, Value which) {
    if (which.has_text() && which.size() > 0 && ascii_lower(*which.data()) == 'g') return 0;
    const int64_t count = to_index(to_number(context, which));
    if (count < 1)
        context.warn(
            concat("the third argument of gensub, ", in_quotes(to_string(context, which)), ", is treated as 1"));
    return static_cast<uint32_t>(std::clamp<int64_t>(count, 1, Bounds::kAll));
}

}  // namespace

Regex& dynamic_regex(Context& context, DynamicRegex& site, Text source) {
    if (!site.last || site.last->source() != source.view()) site.last = context.regex_cache.get(source.view());
    return *site.last;
}

bool matches(Context& context, Text text, Regex& regex) { return context.matcher(regex).test(text.view()); }

int64_t match(Context& context, Text text, Regex& regex) {
    return report_match(context, text.view(), context.matcher(regex).find(text.view()));
}

int64_t match_groups(Context& context, Text text, Regex& regex, Array& groups) {
    // The text may belong to the array.
    const Owned subject(context.heap, context.heap.keep(text));
    const std::string_view view = subject.text().view();
    Matcher& matcher = context.matcher(regex);
    const std::optional<Span> match = matcher.find(view);
    groups.clear();
    if (match) matcher.capture(view, *match, context.groups);
    for (size_t index = 0; match && index < context.groups.size(); ++index) {
        const std::optional<Span> group = context.groups[index];
        if (!group) continue;
        groups.at_index(static_cast<int64_t>(index)) = context.heap.copy(part(view, *group), Kind::Input);
        const auto set = [&](std::string_view name, int64_t number) {
            context.scratch.clear();
            append_integer(context.scratch, static_cast<int64_t>(index));
            context.scratch.append_padded(context.subscript_separator.view());
            context.scratch.append(name);
            groups.at_text(context.scratch.view()) = Value::number(static_cast<double>(number));
        };
        set("start", report_match(context, view, group));
        set("length", context.match_length);
    }
    return report_match(context, view, match);
}

int64_t substitute(Context& context, Buffer& result, Regex& regex, Replacement& site, Text replacement, Text target,
                   int64_t limit) {
    Matcher& matcher = context.matcher(regex);
    matcher.find_all(target.view(), static_cast<uint32_t>(limit), context.pieces);
    const size_t count = std::min(context.pieces.size(), static_cast<size_t>(limit));
    if (count == 0) return 0;
    site.update(replacement.view(), context.sub_rules);
    replace_matches(context, result, matcher, site, target.view(), 0, count);
    return static_cast<int64_t>(count);
}

Text general_substitute(Context& context, Buffer& result, Regex& regex, Replacement& site, Text replacement,
                        Text target, Value which) {
    const uint32_t chosen = chosen_match(context, which);
    Matcher& matcher = context.matcher(regex);
    matcher.find_all(target.view(), chosen == 0 ? Bounds::kAll : chosen, context.pieces);
    if (context.pieces.size() < std::max(chosen, 1U)) return target.with_kind(Kind::String);
    site.update(replacement.view(), kGensubRules);
    replace_matches(context, result, matcher, site, target.view(), chosen == 0 ? 0 : chosen - 1,
                    chosen == 0 ? context.pieces.size() : chosen);
    return Text::view_of(result.view());
}

}  // namespace jitawk::ops
