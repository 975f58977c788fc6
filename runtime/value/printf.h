// printf and sprintf, on the values of a running program.
#pragma once

#include "runtime/value/conversion.h"

namespace jitawk {

void append_conversion(Conversions& rules, Buffer& target, Conversion conversion, Value argument);
void append_format(Conversions& rules, Buffer& target, const Format& format, std::span<const Value> arguments);
// The first argument is the format.
void append_printf(Conversions& rules, Buffer& target, std::span<const Value> arguments);

}  // namespace jitawk
