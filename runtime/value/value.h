// The 16-byte value that variables, elements and registers hold.
//
// A Value is plain data and travels in two machine registers. Whether it *owns* what it points to
// depends on where it is: variables and elements own, temporaries only borrow. See heap.h.
#pragma once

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
    Boolean,  // From mkbool().
    String,
    Input,  // Text from outside, which compares as a number if it looks like one.
    Regex,  // @/typed regex/
    MissingField,
    Array,
    KeyList,  // What a `for (key in array)` loop walks.
    Alias,    // An element of SYMTAB, pointing at a variable.
    Absent,   // A hole in a dense array.
};

struct Value {
    static constexpr uint64_t kKindMask = 0x0f;
    static constexpr uint64_t kTextBit = 0x04;
    static constexpr uint64_t kObjectBit = 0x08;
    // Set from the command line in a variable that the program keeps unboxed. The payload is its
    // numeric value, and the size bits index its text in the context.
    static constexpr uint64_t kOutsideBit = 0x20;
    // The text belongs to something else, and must be copied to be kept.
    static constexpr uint64_t kViewBit = 0x40;
    // A reference count precedes what the payload points to.
    static constexpr uint64_t kCountedBit = 0x80;
    static constexpr unsigned kSizeShift = 8;

    uint64_t payload = 0;
    uint64_t tag = 0;

    static Value of_kind(Kind kind) { return {0, static_cast<uint64_t>(kind)}; }
    static Value number(double number, Kind kind = Kind::Number) {
        return {std::bit_cast<uint64_t>(number), static_cast<uint64_t>(kind)};
    }
    static Value pointer(const void* object, uint64_t tag) { return {reinterpret_cast<uint64_t>(object), tag}; }

    Kind kind() const { return static_cast<Kind>(tag & kKindMask); }
    bool has_number() const { return (tag & (kTextBit | kObjectBit)) == 0; }
    bool has_text() const { return (tag & kTextBit) != 0; }
    bool is_number() const { return kind() == Kind::Number || kind() == Kind::Boolean; }
    bool is_unset() const { return kind() <= Kind::Unassigned; }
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

// A Value that is known to have text.
struct Text : Value {
    // Field offsets are 32 bits wide.
    static constexpr size_t kLongest = (size_t{1} << 32) - 4096;

    // `text` must be padded, and outlive the result.
    static Text view_of(std::string_view text, Kind kind = Kind::String) { return make(text, kind, kViewBit); }
    // `text` must be padded, and outlive the program.
    static Text constant(std::string_view text, Kind kind = Kind::String) { return make(text, kind, 0); }
    static Text empty(Kind kind = Kind::String) { return {pointer(kEmptyText, static_cast<uint64_t>(kind))}; }

    static Text make(std::string_view text, Kind kind, uint64_t storage) {
        return {pointer(text.data(), text.size() << kSizeShift | storage | static_cast<uint64_t>(kind))};
    }
    Text with_kind(Kind kind) const { return {{payload, (tag & ~kKindMask) | static_cast<uint64_t>(kind)}}; }
};

}  // namespace jitawk
