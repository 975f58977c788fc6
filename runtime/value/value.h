// The 16-byte value that variables, elements and registers hold.
//
// A Value is plain data and travels in two machine registers. Whether it *owns* what it points to
// depends on where it is: variables and elements own, temporaries only borrow. See heap.h.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <string_view>

#include "runtime/support/memory.h"

namespace jitawk {

class Array;

// The order matters: kinds below 4 have a number as their payload, and 4 to 7 have text.
enum class Kind : uint8_t {
    Untyped,     // Never used: may still become an array.
    Unassigned,  // Used as a scalar, but never given a value.
    Number,
    Numeral,  // Input that is a plain number, kept as that number and its layout: see numeral.h.
    String,
    Input,  // Text from outside, which compares as a number if it looks like one.
    Regex,  // @/typed regex/
    MissingField,
    Array,
    KeyList,  // What a `for (key in array)` loop walks.
    Alias,    // An element of SYMTAB, pointing at a variable.
    Big,      // Under -M, a number that is not a whole double: see big_numbers.h.
    Absent,   // Stands for an element that is missing.
};

struct Value {
    static constexpr uint64_t kKindMask = 0x0f;
    static constexpr uint64_t kTextBit = 0x04;
    static constexpr uint64_t kObjectBit = 0x08;
    // The text is known to be all ASCII, so its characters are its bytes in any locale.
    static constexpr uint64_t kAsciiBit = 0x10;
    // Set from the command line in a variable that the program keeps unboxed. The payload is its
    // numeric value, and the size bits index its text in the context.
    static constexpr uint64_t kOutsideBit = 0x20;
    // The text belongs to something else, and must be copied to be kept.
    static constexpr uint64_t kViewBit = 0x40;
    // A reference count precedes what the payload points to.
    static constexpr uint64_t kCountedBit = 0x80;
    static constexpr unsigned kSizeShift = 8;
    static constexpr uint64_t kBooleanTag = uint64_t{1} << kSizeShift | static_cast<uint64_t>(Kind::Number);

    uint64_t payload = 0;
    uint64_t tag = 0;

    static Value of_kind(Kind kind) { return {0, static_cast<uint64_t>(kind)}; }
    static Value number(double number, Kind kind = Kind::Number) {
        return {std::bit_cast<uint64_t>(number), static_cast<uint64_t>(kind)};
    }
    // As mkbool() gives it.
    static Value boolean(bool truth) { return {number(truth ? 1 : 0).payload, kBooleanTag}; }
    static Value pointer(const void* object, uint64_t tag) { return {reinterpret_cast<uint64_t>(object), tag}; }

    Kind kind() const { return static_cast<Kind>(tag & kKindMask); }
    bool has_number() const { return (tag & (kTextBit | kObjectBit)) == 0; }
    bool has_text() const { return (tag & kTextBit) != 0; }
    bool is_number() const { return kind() == Kind::Number; }
    bool is_boolean() const { return tag == kBooleanTag; }
    bool is_numeral() const { return kind() == Kind::Numeral; }
    bool is_big() const { return kind() == Kind::Big; }
    bool is_unset() const { return kind() <= Kind::Unassigned; }
    uint64_t ascii_bit() const { return tag & kAsciiBit; }
    bool is_view() const { return (tag & kViewBit) != 0; }
    bool is_counted() const { return (tag & kCountedBit) != 0; }

    double as_number() const { return std::bit_cast<double>(payload); }
    template <typename Object>
    Object* as() const {
        return std::bit_cast<Object*>(payload);
    }
    const char* data() const { return as<const char>(); }
    size_t size() const { return tag >> kSizeShift; }
    std::string_view view() const { return {data(), size()}; }
};

// Whether nothing but their storage can tell two scalars apart.
inline bool are_identical(Value left, Value right) {
    if (left.has_text()) return left.kind() == right.kind() && left.view() == right.view();
    return left.payload == right.payload && left.tag == right.tag;
}

// Text of one byte needs no storage of its own.
inline constexpr auto kEveryByte = [] {
    std::array<char, 256 + kPadding> bytes{};
    for (size_t code = 0; code < 256; ++code) bytes[code] = static_cast<char>(code);
    return bytes;
}();

// A Value that is known to have text.
struct Text : Value {
    // Field offsets are 32 bits wide.
    static constexpr size_t kLongest = (size_t{1} << 32) - 4096;

    // `text` must be padded, and outlive the result.
    static Text view_of(std::string_view text, Kind kind = Kind::String) { return make(text, kind, kViewBit); }
    // `text` must be padded, and outlive the program.
    static Text constant(std::string_view text, Kind kind = Kind::String) { return make(text, kind, 0); }
    static Text empty(Kind kind = Kind::String) { return {pointer(kEmptyText, static_cast<uint64_t>(kind))}; }

    // `size` is 0 or 1.
    static Text of_byte(char byte, size_t size = 1, Kind kind = Kind::String) {
        const auto code = static_cast<uint8_t>(byte);
        return constant({&kEveryByte[code], size}, kind).with_ascii_bit(code < 0x80 || size == 0 ? kAsciiBit : 0);
    }

    static Text make(std::string_view text, Kind kind, uint64_t storage) {
        return {pointer(text.data(), text.size() << kSizeShift | storage | static_cast<uint64_t>(kind))};
    }
    Text with_ascii_bit(uint64_t bit) const { return {{payload, tag | bit}}; }
    Text with_kind(Kind kind) const { return {{payload, (tag & ~kKindMask) | static_cast<uint64_t>(kind)}}; }
};

}  // namespace jitawk
