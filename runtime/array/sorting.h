#pragma once

#include "runtime/array/key_list.h"

namespace jitawk {

class Context;

// `order` is a name like "@val_num_desc", or that of one of the program's functions.
void sort_keys(Context& context, Array& array, const KeyList& keys, std::string_view order);

}  // namespace jitawk
