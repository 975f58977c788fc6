#pragma once

#include "runtime/partial/summary.h"

namespace jitawk {

// Makes the changes of the whole input to the variables, and prints its lines, in the serial run's order.
void settle(Context& context, Summary& summary, std::vector<Printed> printed);

}  // namespace jitawk
