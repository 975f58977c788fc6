// What an update does to a variable that the rules cannot read.
#pragma once

#include "runtime/value/conversion.h"

namespace jitawk {

// Partial results store these values, so they must not change.
enum Effect : uint8_t {
    // An assignment, made if any of these holds. The first four say how the operand compares with the variable.
    kIfLess = 1,
    kIfEqual = 2,
    kIfGreater = 4,
    kIfUnordered = 8,
    kAssign = 15,
    kIfEmpty = 16,
    kIfAbsent = 32,

    kSum = 64,
    kCount,  // Adds one, as many times as the operand says.
    kSubtract,
    kAppend,
    kCreate,

    // Tests, on which other changes depend.
    kCountFirst,  // Adds one, and holds if the variable was zero.
    kTestZero,
    kTest = 128,  // With the conditions of an assignment, but without making it.
    kTestAbsent = kTest | kIfAbsent,
};

constexpr bool is_test(Effect effect) { return effect >= kCountFirst; }
// One that cannot hold once anything has been done to the variable.
constexpr bool is_first_test(Effect effect) {
    return effect == kCountFirst || effect == kTestZero || effect == kTestAbsent;
}
constexpr bool is_extreme(Effect effect) { return effect < kSum && effect != kAssign; }
constexpr bool has_operand(Effect effect) { return effect != kSum && effect != kCreate && !is_first_test(effect); }
constexpr bool is_sum(Effect effect) { return effect >= kSum && effect <= kSubtract; }

// For an assignment or a test. An element that is missing has the kind Absent.
inline bool is_met(Conversions& rules, Effect conditions, Value operand, Value current) {
    if (current.kind() == Kind::Absent && (conditions & kIfAbsent) != 0) return true;
    if (current.kind() == Kind::Absent) current = {};
    if ((conditions & kAssign) == kAssign) return true;
    if ((conditions & kIfEmpty) != 0 && (current.is_unset() || (current.has_text() && current.size() == 0)))
        return true;
    if ((conditions & kAssign) == 0) return false;
    return (conditions >> static_cast<unsigned>(compare_values(rules, operand, current, Asking::Order)) & 1) != 0;
}

// One operand says which variable gets which Effect, so that all of an operation's fit registers.
constexpr int64_t log_action(size_t target, Effect effect) { return static_cast<int64_t>(target << 8 | effect); }

inline constexpr Key kScalarKey = Key::integer(0);

// The key of an element within arrays is a text that has each level's key in turn.
Key take_key(std::string_view& path);

namespace ops {
void write_key(Buffer& path, Key key);
}

}  // namespace jitawk
