#include "runtime/ops/text.h"

#include "runtime/value/printf.h"

namespace jitawk::ops {
namespace {

// Below this, scanning again is as quick as remembering.
constexpr size_t kShortText = 128;

// Returns the ASCII bit of what it appended.
[[gnu::always_inline]] inline uint64_t append_value(Context& context, Buffer& target, Value value) {
    append_as_text(context.conversions, target, value);
    if (value.has_text()) return value.ascii_bit();
    return context.conversions.conversion_format.is_default ? Value::kAsciiBit : 0;
}

// Where a text's characters are remembered, and whether what is known there may be trusted.
struct Remembered {
    CharacterIndex* index = nullptr;  // Null if the text must not be kept at all.
    bool is_unchanged = true;
};

Remembered find_remembered(Context& context, Text text) {
    if (text.size() <= (text.is_view() ? kShortText : kLaneBytes)) return {};
    if (text.is_counted()) return {&context.characters, std::exchange(header_of(text).is_measured, true)};
    if (!text.is_view()) return {&context.characters};
    if (!context.record.holds(text.view())) return {};
    if (std::exchange(context.measured_record, context.record.edition()) != context.record.edition())
        context.record_characters.forget_all();
    return {&context.record_characters};
}

bool starts_character(std::string_view text, size_t offset) {
    return offset == text.size() || !is_inside_character(text, offset, Encoding::Utf8);
}

// By its first and last bytes. Repetitive text can fit those everywhere, and memmem() stays linear there.
size_t find_bytes(std::string_view text, std::string_view wanted, size_t from) {
    if (text.size() - from < wanted.size()) return std::string_view::npos;
    if (wanted.empty()) return from;
    const size_t last_start = text.size() - wanted.size();
    constexpr size_t kMostScanned = 512;
    size_t wasted = 0;
    for (const size_t end = std::min(last_start, from + kMostScanned); from <= end && wasted < kMostScanned;
         from += kLaneBytes) {
        const auto has = [&](size_t offset) {
            return jitawk::load<ByteLane>(text.data() + from + offset) == static_cast<uint8_t>(wanted[offset]);
        };
        for (uint32_t fits = lane_mask(has(0) & has(wanted.size() - 1)); fits != 0;
             fits &= fits - 1, wasted += wanted.size()) {
            const size_t start = from + static_cast<size_t>(std::countr_zero(fits));
            if (start > last_start) return std::string_view::npos;
            if (begin_alike(text.data() + start, wanted.data(), wanted.size())) return start;
        }
    }
    const void* found =
        from <= last_start ? memmem(text.data() + from, text.size() - from, wanted.data(), wanted.size()) : nullptr;
    return found == nullptr ? std::string_view::npos
                            : static_cast<size_t>(static_cast<const char*>(found) - text.data());
}

int64_t find_text(Context& context, Text subject, std::string_view wanted, size_t from = 0) {
    const std::string_view text = subject.view();
    for (; from <= text.size() && (from = find_bytes(text, wanted, from)) != std::string_view::npos; ++from) {
        if (has_single_bytes(context, subject)) return static_cast<int64_t>(from) + 1;
        if (starts_character(text, from) && starts_character(text, from + wanted.size())) {
            return static_cast<int64_t>(count_characters(text.substr(0, from))) + 1;
        }
    }
    return 0;
}

// Folds the text a stretch at a time, so that the cost follows the position of the match.
int64_t find_ignoring_case(Context& context, Text text, Text wanted) {
    const std::string_view needle =
        in_case(context, context.working.folded_needle, wanted, static_cast<int64_t>(LetterCase::Lower)).view();
    Buffer& folded = context.working.folded_text;
    folded.clear();
    std::string_view rest = text.view();
    for (size_t step = 8;; step *= 4) {
        size_t size = std::min(step + needle.size(), rest.size());
        while (size < rest.size() && is_inside_character(rest, size, context.conversions.encoding)) ++size;
        const size_t searched = folded.size() - std::min(folded.size(), needle.size());
        (context.has_plain_letters ? append_in_case : append_in_local_case)(
            folded, rest.substr(0, size), LetterCase::Lower, context.conversions.encoding);
        rest.remove_prefix(size);
        const int64_t position =
            find_text(context, finish_text(folded).with_ascii_bit(context.has_plain_letters ? text.ascii_bit() : 0),
                      needle, searched);
        if (position > 0 || rest.empty()) return position;
    }
}

}  // namespace

Text concatenate_slowly(Context& context, Buffer& scratch, Value left, Value right) {
    scratch.clear();
    scratch.prepare(2 * kShortPart);
    if (!left.has_text() || !right.has_text()) {
        const uint64_t ascii_bit = append_value(context, scratch, left);
        return concatenate_more_slowly(context, scratch, finish_text(scratch).with_ascii_bit(ascii_bit), right);
    }
    const size_t size = left.size() + right.size();
    char* target = scratch.prepare(size);
    scratch.commit(target + size);
    copy_padded(target, left.data(), left.size());
    copy_padded(target + left.size(), right.data(), right.size());
    return Text::view_of({target, size}).with_ascii_bit(left.ascii_bit() & right.ascii_bit());
}

Text concatenate_more_slowly(Context& context, Buffer& scratch, Text so_far, Value more) {
    const uint64_t ascii_bit = append_value(context, scratch, more);
    return finish_text(scratch).with_ascii_bit(ascii_bit & so_far.ascii_bit());
}

Text append_slowly(Context& context, Value owned, Text suffix) {
    return context.heap.append(to_text(context.conversions, context.working.scratch, owned), suffix);
}

Text append_to_held(Context& context, Value current, Value held, Text suffix) {
    // Letting go first leaves one owner, who can append in place.
    if (current.payload == held.payload && current.tag == held.tag) context.heap.release(std::exchange(current, {}));
    const Text result = append(context, held, suffix);
    context.heap.release(current);
    return result;
}

Text append_for_cell(Context& context, Value held, Value& cell, Text suffix) {
    Value& current = follow_alias(cell);
    if (current.payload == held.payload && current.tag == held.tag) context.heap.assign(current, Text::empty());
    return append(context, held, suffix);
}

int64_t length_in_utf8(Context& context, Text text) {
    const auto [index, is_unchanged] = find_remembered(context, text);
    return static_cast<int64_t>(index != nullptr ? index->length(text.view(), is_unchanged)
                                                 : count_characters(text.view()));
}

Text substring_in_utf8(Context& context, Text text, size_t skipped, size_t count) {
    if (skipped + count <= kShortText && is_all_ascii({text.data(), skipped + count}))
        return Text::view_of({text.data() + skipped, count}).with_ascii_bit(Value::kAsciiBit);
    // Near the start, measuring a long text would cost more than it saves.
    const bool is_far = skipped > 2 && (skipped > kShortText / 2 || text.size() <= kShortText);
    const auto [index, is_unchanged] = is_far ? find_remembered(context, text) : Remembered();
    const size_t begin =
        index != nullptr ? index->offset(text.view(), is_unchanged, skipped) : skip_characters(text.view(), skipped);
    const std::string_view rest = text.view().substr(begin);
    return Text::view_of(count >= rest.size() ? rest : rest.substr(0, skip_characters(rest, count)));
}

// A loop over a text's characters asks for the one after the last, of the text that was last measured.
Text character_in_utf8(Context& context, Text text, size_t skipped) {
    const bool is_known = text.is_counted() ? header_of(text).is_measured : !text.is_view();
    const std::string_view next = is_known ? context.characters.step(text.view(), skipped) : std::string_view();
    if (next.empty()) return substring_in_utf8(context, text, skipped, 1);
    return next.size() == 1 ? Text::of_byte(next.front()) : Text::view_of(next);
}

int64_t index_slowly(Context& context, Text text, Text wanted) {
    const int64_t position = context.conversions.ignores_case ? find_ignoring_case(context, text, wanted)
                                                              : find_text(context, text, wanted.view());
    checks::count(checks::Work::Scanned, position > 0 ? static_cast<size_t>(position) : text.size());
    return position;
}

Text in_case_slowly(Context& context, Buffer& scratch, Text text, LetterCase letter_case) {
    scratch.clear();
    scratch.prepare(kLaneBytes);
    checks::count(checks::Work::Copied, text.size());
    if (!context.has_plain_letters) [[unlikely]] {
        append_in_local_case(scratch, text.view(), letter_case, context.conversions.encoding);
        return finish_text(scratch);
    }
    append_in_case(scratch, text.view(), letter_case, context.conversions.encoding);
    return finish_text(scratch).with_ascii_bit(text.ascii_bit());
}

bool equal_texts_slowly(Context& context, Text left, Text right) {
    return !context.conversions.ignores_case ? are_same_text(left.view(), right.view())
                                             : compare_texts(context.conversions, left.view(), right.view()) == 0;
}

void write_conversion_slowly(Context& context, Buffer& target, int64_t conversion, Value argument) {
    append_conversion(context.conversions, target, Conversion::unpack(conversion), argument);
}

void write_number_conversion_slowly(Context& context, Buffer& target, int64_t conversion, double argument) {
    Conversion unpacked = Conversion::unpack(conversion);
    unpacked.flags |= context.conversions.format_flags;
    append_formatted_number(target, unpacked, argument);
}

void write_format(Context& context, Buffer& target) {
    append_printf(context.conversions, target, context.working.arguments);
    context.working.arguments.clear();
}

}  // namespace jitawk::ops
