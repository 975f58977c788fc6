#pragma once

#include "runtime/state/context.h"

namespace jitawk {

// An awk value as JSON, for json::write and --ojsonl.
void append_json(Context& context, Buffer& target, Value value);

// The comma, if the object that `target` ends in has a member; the name; and the colon.
void append_json_name(Buffer& target, std::string_view name);

}  // namespace jitawk
