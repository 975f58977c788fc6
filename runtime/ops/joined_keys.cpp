#include "runtime/ops/joined_keys.h"

#include "runtime/value/short_join.h"

namespace jitawk::ops {
namespace {

template <typename... Parts>
[[gnu::always_inline]] inline Key key_of_parts(Context& context, Buffer& scratch, Parts... parts) {
    if (ShortJoin join; ((parts.has_text() ? parts.size() : 0) + ...) <= Key::kLongestShort && (join.add(parts) && ...))
        return join.key();
    scratch.clear();
    (append_as_text(context.conversions, scratch, parts), ...);
    return Key::of_text(scratch.view());
}

}  // namespace

Key key_of_three(Context& context, Buffer& scratch, Value first, Value second, Value third) {
    return key_of_parts(context, scratch, first, second, third);
}

Key key_of_five(Context& context, Buffer& scratch, Value first, Value second, Value third, Value fourth, Value fifth) {
    return key_of_parts(context, scratch, first, second, third, fourth, fifth);
}

}  // namespace jitawk::ops
