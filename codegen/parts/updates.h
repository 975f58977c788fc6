// Recognises the statements that a part of the input can fold, without knowing what their variable holds.
#pragma once

#include "codegen/slicing/sharing.h"
#include "runtime/partial/effect.h"

namespace jitawk {

// The rules as a part runs them, and how they share each variable.
struct PartFacts : Facts {
    // Whether a record may see what an earlier one left in it.
    bool is_lasting(uint32_t variable) const {
        return sharing.of[variable] == Sharing::Counted || sharing.of[variable] >= Sharing::Guessed;
    }
    bool mentions_lasting(const ast::Expression& expression) const;
    // Whether it can be evaluated any number of times.
    bool is_pure(const ast::Expression& expression) const;

    const SharingPlan& sharing;
};

// A statement that only updates `target`.
struct Update {
    const ast::Expression* target;
    Effect effect;
    // Several are concatenated. None: the operand is `step`.
    std::vector<const ast::Expression*> operands = {};
    double step = 0;
    // In `if (NR == 1 || x > top) top = x`, the first condition, which makes it a plain assignment.
    const ast::Expression* override = nullptr;
};

// An `if` whose test reads a variable that it goes on to update:
//
//     if (x > top) { top = x; id = $1 }      if (k in a) a[k] += x; else a[k] = x      !seen[$0]++
//
// A part can tell that most such tests fail. For the others, it keeps what both arms do, and the merge chooses.
struct Guard {
    Update test;
    const ast::Statement* if_true;  // For the test, which may be the opposite of the condition. Either may be null.
    const ast::Statement* if_false;
};

// `k in a`, `a[k]`, `a[k] == 0`, `a[k]++ > 0`: whether anything has been done to a variable yet.
struct FirstTest {
    const ast::Expression* place;  // An In, for kTestAbsent.
    Effect effect;
    bool outcome;  // The condition's, if nothing has.
};

std::optional<Update> recognize_update(const PartFacts& facts, const ast::Statement& statement);
std::optional<Guard> recognize_guard(const PartFacts& facts, const ast::Statement& statement);
std::optional<FirstTest> recognize_first_test(const PartFacts& facts, const ast::Expression& condition);

// Its subscripts, its operands and its override.
void for_each_input(const PartFacts& facts, const Update& update, const Anatomy::VisitValue& visit);

// Whether two places, or tests for them, are written with the same subscripts at every level.
bool has_same_subscripts(const ast::Expression& one, const ast::Expression& other);
bool is_same_place(const ast::Expression& one, const ast::Expression& other);

}  // namespace jitawk
