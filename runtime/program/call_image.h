// What the runtime needs to name the calls that led to an error. codegen/ir/call_notes.h has the idea.
#pragma once

#include <algorithm>
#include <cstdint>
#include <string>
#include <vector>

namespace jitawk {

// Code reports a *place*, which tells both the line and the function, since functions can share a line. In a rule it
// is the line itself. Each function has a range of places after those.
struct CallImage {
    // The place that a call is made at, and the unit that it calls. Its own type, so that LLVM knows that storing
    // one changes nothing else.
    enum class Call : uint64_t {};
    static Call make_call(uint32_t place, uint32_t callee) { return Call{uint64_t{callee} << 32 | place}; }
    static uint32_t place_of(Call call) { return static_cast<uint32_t>(call); }
    static uint32_t callee_of(Call call) { return static_cast<uint32_t>(static_cast<uint64_t>(call) >> 32); }

    struct Unit {
        std::string function;  // Empty for a rule.
        uint32_t first_place;
        uint32_t first_line;
        uint32_t circle;  // Units that can lead to one another share this.

        static void list_members(auto& self, auto& archive) {
            archive(self.function, self.first_place, self.first_line, self.circle);
        }
    };

    // Null in a rule.
    const Unit* function_at(uint32_t place) const {
        const auto next = std::ranges::upper_bound(units, place, {}, &Unit::first_place);
        return next == units.begin() ? nullptr : &next[-1];
    }
    uint32_t line_at(uint32_t place) const {
        const Unit* unit = function_at(place);
        return unit == nullptr ? place : place - unit->first_place + unit->first_line;
    }

    static void list_members(auto& self, auto& archive) { archive(self.units, self.entries); }

    std::vector<Unit> units;    // Empty if the program has no functions.
    std::vector<Call> entries;  // By circle: a call that leads into it from outside.
};

}  // namespace jitawk
