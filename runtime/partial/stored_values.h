// Values and printed text as states hold them.
#pragma once

#include "runtime/partial/history.h"

namespace jitawk {

// A scalar.
void write_value(WireWriter& wire, Value value);
Owned read_value(WireReader& wire, Heap& heap);

void write_moment(WireWriter& wire, Moment moment);
Moment read_moment(WireReader& wire);

void write_printed(WireWriter& wire, const std::vector<Printed>& printed);
// Adds to the list.
void read_printed(WireReader& wire, std::vector<Printed>& printed);

// Of a scalar or an array. It does not depend on how the compiler keeps the variable.
uint64_t fingerprint(Heap& heap, Value value);

}  // namespace jitawk
