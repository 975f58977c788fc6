#pragma once

#include "runtime/state/context.h"

namespace jitawk::ops {

inline Regex& dynamic_regex(Context& context, DynamicRegex& site, Text source) {
    return context.regex_cache.get(source.view(), site.last);
}
inline bool matches(Context& context, Text text, Regex& regex) { return context.matcher(regex).test(text.view()); }

// These return RSTART, and leave RLENGTH for match_length().
int64_t match(Context& context, Text text, Regex& regex);
// The measures are the elements with each group's start and length.
int64_t match_groups(Context& context, Text text, Regex& regex, Array& groups, int64_t has_measures);
inline int64_t match_length(Context& context) { return context.working.match_length; }

// Replaces up to `limit` matches and returns how many. Unless none, substituted_text() has the new text, which is in
// `result` or a part of `target`. The target comes early, so that it is passed in registers.
int64_t substitute(Context& context, Buffer& result, Text target, Regex& regex, Replacement& site, Text replacement,
                   int64_t limit);
// The new value of something that substitute() changed: a typed regex stays one.
inline Text substituted_text(Context& context, Buffer& /*result*/, Text target) {
    return Text{{context.working.substituted.payload, context.working.substituted.tag}}.with_kind(
        target.kind() == Kind::Regex ? Kind::Regex : Kind::String);
}
// gensub(). Where the regex matches nowhere, input stays input and an unset value stays unset, as in gawk.
Value general_substitute(Context& context, Buffer& result, Value target, Regex& regex, Replacement& site,
                         Text replacement, Value which);

}  // namespace jitawk::ops
