// Which accesses to sharded variables each value, and each statement's running at all, may depend on within one record.
//
//     { if (seen[$1]++) next; total[$2] += $3 }
//
// `$2` and `$3` depend on none. Whether the sum is reached depends on the access to `seen`.
#pragma once

#include <bitset>
#include <map>
#include <unordered_map>

#include "codegen/slicing/sharing.h"

namespace jitawk {

// A set of accesses, by their numbers.
struct Origins {
    static constexpr size_t kMost = 128;
    using Set = std::bitset<kMost>;

    Origins& operator|=(const Origins& other) {
        all |= other.all;
        looped |= other.looped;
        returned |= other.returned;
        return *this;
    }
    friend Origins operator|(Origins left, const Origins& right) { return left |= right; }
    bool operator==(const Origins&) const = default;

    Set all;
    Set looped;    // Of those, the ones that may be from an earlier round of a loop.
    Set returned;  // And from a call that has returned.
};

struct ShardAccess {
    const ast::Expression* node;
    const ast::Expression* place;
    const ast::Statement* statement;
    uint32_t function;
    Origins origins = {};  // Of its operands, and of its being reached.

    uint32_t variable() const { return variable_of(*place); }
};

struct Dependences {
    Origins of(const ast::Expression& expression) const { return find(values, expression.id); }
    Origins of(const ast::Statement& statement) const { return find(controls, &statement); }
    bool is_access(const ast::Expression& node) const { return numbers.contains(&node); }

    std::optional<Obstacle> obstacle;
    std::vector<ShardAccess> accesses;
    std::unordered_multimap<const ast::Expression*, uint32_t> numbers;  // Of each node's accesses.
    std::unordered_map<uint32_t, Origins> values;                       // By id.
    std::unordered_map<const ast::Statement*, Origins> controls;
    // What is written depending on some access, with a line where it is.
    std::map<Resource, uint32_t> late_writes;

private:
    static Origins find(const auto& table, auto key) {
        const auto found = table.find(key);
        return found == table.end() ? Origins() : found->second;
    }
};

Dependences find_dependences(const Facts& facts, const WorkerCode& code, const SharingPlan& sharing);

}  // namespace jitawk
