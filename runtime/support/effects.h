// What an operation does besides giving its result. The optimiser and the verifier know no more of it than this.
#pragma once

#include <cstdint>

namespace jitawk::ir {

enum Effects : uint32_t {
    kPlain = 0,
    kReports = 1 << 0,         // It may warn or fail, so the current line must be known.
    kTouchesGlobals = 1 << 1,  // It may run the program's code, and so change anything.
    // With the same operands, settings and (if it reads it) record, doing it again adds nothing.
    kPure = 1 << 2,

    // A result that is text borrows from what the operation reads, until that changes.
    kReadsRecord = 1 << 3,
    kChangesRecord = 1 << 4,
    kReadsSettings = 1 << 5,  // The built-in variables.
    kChangesSettings = 1 << 6,
    kReadsElement = 1 << 7,
    kAddsElement = 1 << 8,       // Cells may move.
    kStoresElement = 1 << 9,     // An element's text may be freed.
    kRemovesElements = 1 << 10,  // Both.
    kViewsOperands = 1 << 11,
    kViewsScratch = 1 << 12,  // The first operand is a buffer that holds the result.
    kFillsScratch = 1 << 13,  // Likewise, and what the buffer held is lost.

    kOwnsResult = 1 << 14,
    kTakesFirst = 1 << 15,  // It takes over what that operand owns.
    kTakesSecond = 1 << 16,

    kWrites = 1 << 17,  // To a file or command. See with_failed_writes().

    // The result is the cell that the second operand, a subscript or its key, has in the first, an array. Without
    // kAddsElement it may be null.
    kFindsCell = 1 << 18,
    kLooksUp = 1 << 19,      // Likewise it looks for that element, but gives something else.
    kMakesKey = 1 << 20,     // The result is the key of the last operand.
    kReadsColumn = 1 << 21,  // It reads the record, but one that was only skimmed will do.
};

inline constexpr unsigned kEveryEffect = ~0U;

// PROCINFO can let a program go on after a failed write, which then sets ERRNO and an element of PROCINFO.
constexpr unsigned with_failed_writes(unsigned effects) {
    return (effects & kWrites) != 0 ? effects | kChangesSettings | kRemovesElements : effects;
}

}  // namespace jitawk::ir
