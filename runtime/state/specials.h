// Reading and setting the built-in variables, and keeping what the runtime derives from them in step.
#pragma once

#include "runtime/program/specials.h"

namespace jitawk {

class Context;

void initialize_specials(Context& context);
// Gives a worker the serial run's built-in variables, which must outlast it unchanged, and derives the rest from them.
void adopt_settings(Context& worker, const Context& serial);
// Borrowed.
Value get_special(Context& context, Special special);
// Borrowed. Of a variable like FS that holds a number, it is what CONVFMT made of that when it was assigned.
Text text_of_setting(Context& context, Special special);
void set_special(Context& context, Special special, Value value);
void set_special(Context& context, Special special, std::string_view text, Kind kind = Kind::String);

// Sets RT, if the program can see it.
void remember_terminator(Context& context, std::string_view terminator);

// Sets ERRNO and PROCINFO["errno"].
void set_errno(Context& context, int error);
// `error` is zero if the system did not report it.
void set_errno(Context& context, int error, std::string_view message);

}  // namespace jitawk
