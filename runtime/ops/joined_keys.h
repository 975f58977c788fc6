// The key of a subscript that is a concatenation: a[$1 ":" $2], or a[x, y] with SUBSEP between.
//
// A CPU cannot read back text that it has just written in parts until all earlier work is done. So a key that is short
// enough is put together in registers. A long one borrows its text from `scratch`.
#pragma once

#include "runtime/state/context.h"

namespace jitawk::ops {

Key key_of_three(Context& context, Buffer& scratch, Value first, Value second, Value third);
Key key_of_five(Context& context, Buffer& scratch, Value first, Value second, Value third, Value fourth, Value fifth);

}  // namespace jitawk::ops
