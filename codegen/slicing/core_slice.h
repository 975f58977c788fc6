// The core of one transaction: what its shard runs, and what the request must bring for that.
//
//     if ($2 in spent) spent[$2] += $6 * rate; else { spent[$2] = $6; print "new", $2 }
//
// The core is the statement without the print. `$2` is the request's key, and `$6 * rate` and `$6` are its inputs: the
// worker evaluates them before it knows which are needed. So under a condition, an input is only what cannot fail.
#pragma once

#include "codegen/slicing/transactions.h"

namespace jitawk {

// What the steps so far have found.
struct Findings {
    const Facts& facts;
    const WorkerCode& code;
    const SharingPlan& sharing;
    const Dependences& dependences;
    const Transactions& transactions;

    // The first pass that can evaluate it, or tell whether it runs.
    uint32_t pass_for(const auto& node) const { return transactions.pass_for(dependences.of(node)); }
    // A copy of the node, with `replace(operand)` for each operand whose value it needs.
    ast::Expression* map_values(const ast::Expression& node,
                                const std::function<const ast::Expression*(const ast::Expression&)>& replace) const;
    // Calls `visit` on each resource that the node itself, or what it calls, may change.
    void for_each_write(const ast::Expression& node, const std::function<void(Resource)>& visit) const;
};

struct Core {
    // What the worker evaluates for the request.
    struct Input {
        const ast::Expression* value;  // For the key, a RequestKey.
        uint32_t word;                 // Counted from the first input.
    };
    // A node of the rules that the core evaluates, and whose value depends on an access.
    struct Evaluation {
        ast::Expression* copy;
        bool is_in_loop;
    };

    std::optional<Obstacle> obstacle;
    const ast::Statement* body = nullptr;
    std::vector<Input> inputs;
    uint32_t input_words = 0;
    std::unordered_map<const ast::Expression*, Evaluation> evaluations;
    std::unordered_set<const ast::Expression*> covered;  // All the nodes that it or its request evaluates.
    std::vector<const ast::Expression*> inputs_with_effects;
    bool is_keyed = false;
    bool is_ordered = false;  // It uses a scalar, or an element other than its key's.
    bool is_sum = false;      // All that it does is to add each input to something.
};

Core slice_core(const Findings& findings, uint32_t transaction);

// How many words of a request hold a value of this type.
inline uint32_t words_for(ValueType type) { return ir::is_number(type.representation()) ? 1 : 2; }

}  // namespace jitawk
