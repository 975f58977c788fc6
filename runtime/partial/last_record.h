// $0 and its fields, which END sees as the last record left them.
#pragma once

#include <string>

namespace jitawk {

class Context;

std::string save_last_record(Context& context);
// False if that is not what save_last_record() gives.
bool restore_last_record(Context& context, std::string_view saved);

}  // namespace jitawk
