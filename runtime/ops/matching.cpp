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

// Replaces the first `count` matches in Context::pieces.
void replace_matches(Context& context, Buffer& result, Matcher& matcher, const Replacement& replacement,
                     std::string_view text, size_t count) {
    result.clear();
    size_t copied = 0;
    for (size_t index = 0; index < count; ++index) {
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

// Unlike "g", a number counts the empty match that may follow another at once, as in gawk.
void find_numbered_match(Context& context, Matcher& matcher, std::string_view text, uint32_t number) {
    context.pieces.clear();
    for (size_t from = 0; const std::optional<Span> match = matcher.find(text, from);) {
        if (--number == 0) return context.pieces.add(match->begin, match->end);
        if (match->begin == text.size()) return;
        from = match->end + (match->empty() ? decode(text.substr(match->end), context.encoding).size : 0);
    }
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
    replace_matches(context, result, matcher, site, target.view(), count);
    return static_cast<int64_t>(count);
}

Text general_substitute(Context& context, Buffer& result, Regex& regex, Replacement& site, Text replacement,
                        Text target, Value which) {
    const uint32_t chosen = chosen_match(context, which);
    Matcher& matcher = context.matcher(regex);
    if (chosen == 0) {
        matcher.find_all(target.view(), Bounds::kAll, context.pieces);
    } else {
        find_numbered_match(context, matcher, target.view(), chosen);
    }
    if (context.pieces.size() == 0) return target.with_kind(Kind::String);
    site.update(replacement.view(), kGensubRules);
    replace_matches(context, result, matcher, site, target.view(), context.pieces.size());
    return Text::view_of(result.view());
}

}  // namespace jitawk::ops
