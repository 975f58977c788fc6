// Stencils: scraps of machine code that Clang makes when the project is built, and that a run only copies and patches.
//
//     %2 = add(@total, %1)
//
// is four of them end to end: two loads, the operation's own, and a store. Each is a function that ends by jumping to
// the next, with all that it hands on in registers; the jump is cut off where it comes last. The registers begin with
// those of a Step::Handler, so stitched code can stand in for a step, and go on to one, on the same frame.
#pragma once

#include "jit/steps.h"

namespace jitawk::stencils {

// What an operation can be given in registers. One that needs more words gets each operand's address.
inline constexpr size_t kWords = 8;
inline constexpr size_t kNumbers = 3;

// A stencil has these constants where a value is to go, or a little more than it. No instruction looks like them.
inline constexpr uint32_t kHole = 0x7e57'ab00;
inline constexpr uint64_t kWideHole = 0x7e57'ab1e'7e57'ab00;

template <typename Stencil>
struct Table {
    // By whether the operand is global, and then by register.
    template <size_t Registers>
    using ForOperands = std::array<std::array<Stencil, Registers>, 2>;

    ForOperands<kWords> load_word;
    ForOperands<kWords> load_address;
    ForOperands<kNumbers> load_number;
    ForOperands<2> store_word;
    ForOperands<1> store_number;
    ForOperands<1> store_unset;
    Stencil set_line;
    Stencil jump;
    Stencil finish;
    Stencil set_step;  // For the next four.
    Stencil call;
    std::array<Stencil, kWords + 1> call_with_addresses;  // By how many arguments it is given.
    Stencil repeat;  // Jumps, unless the step has a sample to take or compiled code to enter.
    Stencil resume;
    std::array<std::array<Stencil, 2>, static_cast<size_t>(ir::Op::Move)> operations;  // Then by Instruction::sense.
};

}  // namespace jitawk::stencils
