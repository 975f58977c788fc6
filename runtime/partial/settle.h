#pragma once

#include "runtime/partial/summary.h"

namespace jitawk {

// Makes the changes of the whole input to the variables, and returns its lines in the serial run's order.
std::vector<Printed> settle(Context& context, Summary& summary, std::vector<Printed> printed);

}  // namespace jitawk
