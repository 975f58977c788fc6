// Strings. A result lives in the scratch buffer that is passed in, or is a view of an operand.
#pragma once

#include "runtime/state/context.h"
#include "runtime/text/format_usual.h"

namespace jitawk::ops {

// A number is written straight into the buffer.
Text concatenate_slowly(Context& context, Buffer& scratch, Value left, Value right);
Text concatenate_more_slowly(Context& context, Buffer& scratch, Text so_far, Value more);

inline constexpr size_t kShortPart = 2 * kLaneBytes;
inline bool is_short_part(Value part) { return part.has_text() && part.size() <= kShortPart; }

inline Text concatenate(Context& context, Buffer& scratch, Value left, Value right) {
    if (!is_short_part(left) || !is_short_part(right) || scratch.capacity() <= 2 * kShortPart)
        return concatenate_slowly(context, scratch, left, right);
    char* target = scratch.data();
    std::memcpy(target, left.data(), kShortPart);
    std::memcpy(target + left.size(), right.data(), kShortPart);
    scratch.commit(target + left.size() + right.size());
    return Text::view_of({target, left.size() + right.size()}).with_ascii_bit(left.ascii_bit() & right.ascii_bit());
}

// `so_far` is all of the buffer.
inline Text concatenate_more(Context& context, Buffer& scratch, Text so_far, Value more) {
    const size_t size = so_far.size() + more.size();
    if (!is_short_part(more) || size >= scratch.capacity())
        return concatenate_more_slowly(context, scratch, so_far, more);
    char* target = so_far.as<char>();
    std::memcpy(target + so_far.size(), more.data(), kShortPart);
    scratch.commit(target + size);
    return Text::view_of({target, size}).with_ascii_bit(so_far.ascii_bit() & more.ascii_bit());
}

// These take `owned` over, and return an owned value.
Text append_slowly(Context& context, Value owned, Text suffix);

inline Text append(Context& context, Value owned, Text suffix) {
    if (Heap::can_append_quickly(owned, suffix)) [[likely]]
        return Heap::append_quickly(owned, suffix);
    return append_slowly(context, owned, suffix);
}
// For `s = s f()`: `held` is what s was before the call, and `current` what it is now. Takes both over.
Text append_to_held(Context& context, Value current, Value held, Text suffix);
// Likewise where s is in a cell, into which the result must then be stored. Takes `held` over.
Text append_for_cell(Context& context, Value held, Value& cell, Text suffix);

int64_t length_in_utf8(Context& context, Text text);
Text substring_in_utf8(Context& context, Text text, size_t skipped, size_t count);

inline bool has_single_bytes(const Context& context, Text text) {
    if (text.ascii_bit() != 0) checks::took(Optimisation::AsciiMarks);
    return context.conversions.encoding == Encoding::Bytes || text.ascii_bit() != 0;
}

inline int64_t length(Context& context, Text text) {
    return has_single_bytes(context, text) ? static_cast<int64_t>(text.size()) : length_in_utf8(context, text);
}

// As in gawk, a start below 1 does not shorten the result.
inline Text substring(Context& context, Text text, int64_t start, int64_t count) {
    const size_t skipped = std::min(static_cast<size_t>(std::max<int64_t>(start, 1) - 1), text.size());
    const size_t taken = std::min(static_cast<size_t>(std::max<int64_t>(count, 0)), text.size() - skipped);
    if (!has_single_bytes(context, text)) return substring_in_utf8(context, text, skipped, taken);
    return Text::view_of({text.data() + skipped, taken}).with_ascii_bit(text.ascii_bit());
}

Text character_in_utf8(Context& context, Text text, size_t skipped);

// substr(text, position, 1). One byte comes as a constant, so keeping it costs nothing.
inline Text character(Context& context, Text text, int64_t position) {
    const auto skipped = static_cast<size_t>(std::max<int64_t>(position, 1) - 1);
    if (skipped >= text.size()) [[unlikely]]
        return Text::empty();
    if (!has_single_bytes(context, text)) return character_in_utf8(context, text, skipped);
    return Text::of_byte(text.data()[skipped]);
}

// text ""
inline Text as_string(Text text) { return Text::view_of(text.view()).with_ascii_bit(text.ascii_bit()); }

int64_t index_slowly(Context& context, Text text, Text wanted);

// Most calls look for a separator in a field, or for a character in an alphabet.
inline int64_t index(Context& context, Text text, Text wanted) {
    if (wanted.size() != 1 || text.size() > kLongestMasked || context.conversions.ignores_case)
        return index_slowly(context, text, wanted);
    const auto byte = static_cast<uint8_t>(*wanted.data());
    const uint64_t hits = mask_where(text.view(), [&](ByteLane lane) { return lane == byte; });
    if (!has_single_bytes(context, text) && hits != 0 && !is_all_ascii(text.view())) [[unlikely]]
        return index_slowly(context, text, wanted);
    return __builtin_ffsll(static_cast<int64_t>(hits));
}

Text in_case_slowly(Context& context, Buffer& scratch, Text text, LetterCase letter_case);

inline Text in_case(Context& context, Buffer& scratch, Text text, int64_t wanted_case) {
    const auto letter_case = static_cast<LetterCase>(wanted_case);
    const ByteLane lane = jitawk::load<ByteLane>(text.data());
    if (text.size() > kLaneBytes || !context.has_plain_letters || scratch.capacity() <= kLaneBytes ||
        (!has_single_bytes(context, text) && (lane_mask(lane >= 0x80) & ((1U << text.size()) - 1)) != 0))
        return in_case_slowly(context, scratch, text, letter_case);
    const ByteLane changed = ascii_in_case(lane, letter_case);
    char* target = static_cast<char*>(std::memcpy(scratch.data(), &changed, kLaneBytes));
    return Text::view_of({target, text.size()})
        .with_ascii_bit(context.conversions.encoding == Encoding::Utf8 ? Value::kAsciiBit : 0);
}

bool equal_texts_slowly(Context& context, Text left, Text right);

inline bool equal_texts(Context& context, Text left, Text right) {
    const size_t size = left.size();
    if (!context.conversions.ignores_case) [[likely]] {
        if (size != right.size()) return false;
        if (size < 8)
            return ((jitawk::load<uint64_t>(left.data()) ^ jitawk::load<uint64_t>(right.data())) &
                    ((uint64_t{1} << 8 * size) - 1)) == 0;
    }
    return equal_texts_slowly(context, left, right);
}

inline bool less_texts(Context& context, Text left, Text right) {
    const uint64_t first = word_at(left.view(), 0);
    const uint64_t second = word_at(right.view(), 0);
    if (first != second && !context.conversions.ignores_case && !context.conversions.collates) [[likely]]
        return first < second;
    return compare_texts(context.conversions, left.view(), right.view()) < 0;
}

// sprintf and printf write to a scratch buffer or an output alike.
inline void start_text(Buffer& scratch) { scratch.clear(); }
inline Text finish_text(Buffer& scratch) { return Text::view_of(scratch.view()); }
inline void write_text(Buffer& target, Text text) { target.append_padded(text.view()); }
// `conversion` is from Conversion::pack().
void write_conversion_slowly(Context& context, Buffer& target, int64_t conversion, Value argument);
inline void write_conversion(Context& context, Buffer& target, int64_t conversion, Value argument) {
    if (!argument.has_text() || !has_single_bytes(context, {argument}) ||
        !try_append_usual_text(target, Conversion::unpack(conversion), argument.view()))
        write_conversion_slowly(context, target, conversion, argument);
}
void write_number_conversion_slowly(Context& context, Buffer& target, int64_t conversion, double argument);
inline void write_number_conversion(Context& context, Buffer& target, int64_t conversion, double argument) {
    if (context.conversions.format_flags != 0 ||
        !try_append_usual_number(target, Conversion::unpack(conversion), argument))
        write_number_conversion_slowly(context, target, conversion, argument);
}
// Takes the pushed arguments.
void write_format(Context& context, Buffer& target);

}  // namespace jitawk::ops
