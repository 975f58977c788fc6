// What a part's result depends on besides the program and its input. The parts and the merge each work these out
// for themselves, perhaps on different machines, so states carry their fingerprints to be compared.
#pragma once

#include "runtime/partial/state.h"

namespace jitawk {

std::vector<Setting> list_option_settings(Context& context);

// After BEGIN and the head.
std::vector<Setting> list_variable_settings(Context& context);

}  // namespace jitawk
