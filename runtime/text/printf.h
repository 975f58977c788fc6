// printf and sprintf, on the values of a running program.
#pragma once

#include "runtime/program/context.h"

namespace jitawk {

void append_conversion(Context& context, Buffer& target, Conversion conversion, Value argument);
void append_format(Context& context, Buffer& target, const Format& format, std::span<const Value> arguments);
// The first argument is the format.
void append_printf(Context& context, Buffer& target, std::span<const Value> arguments);

}  // namespace jitawk
