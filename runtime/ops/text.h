// Strings. A result lives in the scratch buffer that is passed in, or is a view of an operand.
#pragma once

#include "runtime/value/conversion.h"

namespace jitawk::ops {

Text concatenate(Buffer& scratch, Text left, Text right);
Text concatenate_more(Buffer& scratch, Text more);

// These take `owned` over, and return an owned value.
Text append_slowly(Context& context, Value owned, Text suffix);

inline Text append(Context& context, Value owned, Text suffix) {
    const size_t size = owned.size();
    if (suffix.size() != 1 || !owned.is_counted() || header_of(owned).references != 1 ||
        size >= header_of(owned).small_capacity) {
        return append_slowly(context, owned, suffix);
    }
    owned.as<char>()[size] = *suffix.data();
    return Text::make({owned.data(), size + 1}, Kind::String, Value::kCountedBit);
}
// For `s = s f()`: `held` is what s was before the call, and `current` what it is now. Takes both over.
Text append_to_held(Context& context, Value current, Value held, Text suffix);

int64_t length_in_utf8(Context& context, Text text);
Text substring_in_utf8(Context& context, Text text, size_t skipped, size_t count);

inline int64_t length(Context& context, Text text) {
    return context.encoding == Encoding::Bytes ? static_cast<int64_t>(text.size()) : length_in_utf8(context, text);
}

// As in gawk, a start below 1 does not shorten the result.
inline Text substring(Context& context, Text text, int64_t start, int64_t count) {
    const size_t skipped = std::min(static_cast<size_t>(std::max<int64_t>(start, 1) - 1), text.size());
    const size_t taken = std::min(static_cast<size_t>(std::max<int64_t>(count, 0)), text.size() - skipped);
    if (context.encoding != Encoding::Bytes) return substring_in_utf8(context, text, skipped, taken);
    return Text::view_of({text.data() + skipped, taken});
}

int64_t index(Context& context, Text text, Text wanted);
Text lower_case(Context& context, Buffer& scratch, Text text);
Text upper_case(Context& context, Buffer& scratch, Text text);

bool equal_texts_slowly(Context& context, Text left, Text right);

inline bool equal_texts(Context& context, Text left, Text right) {
    const size_t size = left.size();
    if (context.compares_bytes) [[likely]] {
        if (size != right.size()) return false;
        if (size < 8)
            return ((jitawk::load<uint64_t>(left.data()) ^ jitawk::load<uint64_t>(right.data())) &
                    ((uint64_t{1} << 8 * size) - 1)) == 0;
    }
    return equal_texts_slowly(context, left, right);
}

bool less_texts(Context& context, Text left, Text right);

// sprintf and printf write to a scratch buffer or an output alike.
inline void start_text(Buffer& scratch) { scratch.clear(); }
inline Text finish_text(Buffer& scratch) { return Text::view_of(scratch.view()); }
void write_text(Buffer& target, Text text);
// `conversion` is from Conversion::pack().
void write_conversion(Context& context, Buffer& target, int64_t conversion, Value argument);
void write_number_conversion(Buffer& target, int64_t conversion, double argument);
// Takes the pushed arguments.
void write_format(Context& context, Buffer& target);

}  // namespace jitawk::ops
