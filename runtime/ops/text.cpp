#include "runtime/ops/text.h"

#include "runtime/text/printf.h"

namespace jitawk::ops {
namespace {

// Below this, scanning again is as quick as remembering.
constexpr size_t kShortText = 128;

bool is_short_ascii(std::string_view text) {
    if (text.size() > 16) return false;
    const uint64_t mask = text.size() >= 8 ? ~uint64_t{0} : (uint64_t{1} << 8 * text.size()) - 1;
    const uint64_t tail = text.size() > 8 ? load<uint64_t>(text.data() + text.size() - 8) : 0;
    return (((load<uint64_t>(text.data()) & mask) | tail) & in_every_byte(0x80)) == 0;
}

// Whether the character index may trust what it knows of this text; empty if it must not keep the text at all.
std::optional<bool> is_unchanged(Context& context, Text text) {
    if (text.size() <= kShortText) return std::nullopt;
    if (text.is_counted()) return std::exchange(header_of(text).is_measured, true);
    if (!text.is_view()) return true;
    if (!context.record.holds(text.view())) return std::nullopt;
    if (!context.record.mark_measured()) context.characters.forget_all();
    return true;
}

Text in_case(Context& context, Buffer& scratch, Text text, LetterCase letter_case) {
    scratch.clear();
    append_in_case(scratch, text.view(), letter_case, context.encoding);
    return finish_text(scratch);
}

bool starts_character(std::string_view text, size_t offset) {
    return offset == text.size() || !is_inside_character(text, offset, Encoding::Utf8);
}

int64_t find_text(Context& context, std::string_view text, std::string_view wanted) {
    for (size_t from = 0; from + wanted.size() <= text.size(); ++from) {
        const void* found = wanted.size() == 1
                                ? std::memchr(text.data() + from, wanted.front(), text.size() - from)
                                : memmem(text.data() + from, text.size() - from, wanted.data(), wanted.size());
        if (found == nullptr) break;
        from = static_cast<size_t>(static_cast<const char*>(found) - text.data());
        if (context.encoding == Encoding::Bytes) return static_cast<int64_t>(from) + 1;
        if (starts_character(text, from) && starts_character(text, from + wanted.size())) {
            return static_cast<int64_t>(count_characters(text.substr(0, from))) + 1;
        }
    }
    return 0;
}

}  // namespace

Text concatenate(Buffer& scratch, Text left, Text right) {
    scratch.clear();
    char* target = scratch.prepare(left.size() + right.size());
    copy_padded(target, left.data(), left.size());
    copy_padded(target + left.size(), right.data(), right.size());
    scratch.commit(target + left.size() + right.size());
    return finish_text(scratch);
}

Text concatenate_more(Buffer& scratch, Text more) {
    scratch.append_padded(more.view());
    return finish_text(scratch);
}

Text append_slowly(Context& context, Value owned, Text suffix) {
    return context.heap.append(to_text(context, context.scratch, owned), suffix.view());
}

Text append_to_held(Context& context, Value current, Value held, Text suffix) {
    // Letting go first leaves one owner, who can append in place.
    if (current.payload == held.payload && current.tag == held.tag) context.heap.release(std::exchange(current, {}));
    const Text result = append(context, held, suffix);
    context.heap.release(current);
    return result;
}

int64_t length_in_utf8(Context& context, Text text) {
    if (is_short_ascii(text.view())) return static_cast<int64_t>(text.size());
    const std::optional<bool> unchanged = is_unchanged(context, text);
    return static_cast<int64_t>(unchanged ? context.characters.length(text.view(), *unchanged)
                                          : count_characters(text.view()));
}

Text substring_in_utf8(Context& context, Text text, size_t skipped, size_t count) {
    if (is_short_ascii({text.data(), skipped + count})) return Text::view_of({text.data() + skipped, count});
    // Near the start, measuring a long text would cost more than it saves.
    const std::optional<bool> unchanged = skipped > kShortText / 2 ? is_unchanged(context, text) : std::nullopt;
    const size_t begin =
        unchanged ? context.characters.offset(text.view(), *unchanged, skipped) : skip_characters(text.view(), skipped);
    const std::string_view rest = text.view().substr(begin);
    return Text::view_of(count >= rest.size() ? rest : rest.substr(0, skip_characters(rest, count)));
}

int64_t index(Context& context, Text text, Text wanted) {
    if (!context.ignores_case) return find_text(context, text.view(), wanted.view());
    Buffer first;
    Buffer second;
    return find_text(context, lower_case(context, first, text).view(), lower_case(context, second, wanted).view());
}

Text lower_case(Context& context, Buffer& scratch, Text text) {
    return in_case(context, scratch, text, LetterCase::Lower);
}
Text upper_case(Context& context, Buffer& scratch, Text text) {
    return in_case(context, scratch, text, LetterCase::Upper);
}

bool equal_texts_slowly(Context& context, Text left, Text right) {
    return context.compares_bytes ? left.view() == right.view()
                                  : compare_texts(context, left.view(), right.view()) == 0;
}

bool less_texts(Context& context, Text left, Text right) {
    return compare_texts(context, left.view(), right.view()) < 0;
}

void write_text(Buffer& target, Text text) { target.append_padded(text.view()); }

void write_conversion(Context& context, Buffer& target, int64_t conversion, Value argument) {
    append_conversion(context, target, Conversion::unpack(conversion), argument);
}

void write_number_conversion(Buffer& target, int64_t conversion, double argument) {
    append_formatted_number(target, Conversion::unpack(conversion), argument);
}

void write_format(Context& context, Buffer& target) {
    append_printf(context, target, context.arguments);
    context.arguments.clear();
}

}  // namespace jitawk::ops
