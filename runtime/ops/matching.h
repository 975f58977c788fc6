#pragma once

#include "runtime/program/context.h"

namespace jitawk::ops {

Regex& dynamic_regex(Context& context, DynamicRegex& site, Text source);
bool matches(Context& context, Text text, Regex& regex);

// These return RSTART, and leave RLENGTH for match_length().
int64_t match(Context& context, Text text, Regex& regex);
int64_t match_groups(Context& context, Text text, Regex& regex, Array& groups);
inline int64_t match_length(Context& context) { return context.match_length; }

// Replaces up to `limit` matches and returns how many. Unless none, the new text is in `result`.
int64_t substitute(Context& context, Buffer& result, Regex& regex, Replacement& site, Text replacement, Text target,
                   int64_t limit);
// The new value of something that substitute() changed: a typed regex stays one.
inline Text substituted_text(Buffer& result, Text target) {
    return Text::view_of(result.view(), target.kind() == Kind::Regex ? Kind::Regex : Kind::String);
}
// gensub()
Text general_substitute(Context& context, Buffer& result, Regex& regex, Replacement& site, Text replacement,
                        Text target, Value which);

}  // namespace jitawk::ops
