// Where the runtime calls the program's own functions.
#pragma once

#include "runtime/state/context.h"
#include "runtime/value/key_list.h"

namespace jitawk {

// The arguments are borrowed, and the result is owned.
Value call_function(Context& context, const FunctionEntry& function, std::span<const Value> arguments);

// `order` is a name like "@val_num_desc", or that of one of the program's functions.
void sort_keys(Context& context, Array& array, const KeyList& keys, std::string_view order);

}  // namespace jitawk
