#include "runtime/state/calls.h"

#include "runtime/state/keyed_sort.h"
#include "runtime/value/sorting.h"

namespace jitawk {

Value call_function(Context& context, const FunctionEntry& function, std::span<const Value> arguments) {
    constexpr size_t kOnStack = 16;
    std::array<Value, kOnStack> small;
    std::vector<Value> large(function.parameter_count < kOnStack ? 0 : function.parameter_count + 1);
    Value* frame = large.empty() ? small.data() : large.data();
    for (size_t index = 0; index < std::min<size_t>(arguments.size(), function.parameter_count); ++index) {
        frame[index + 1] = context.heap.keep(arguments[index]);
    }
    checks::note(ir::kTouchesGlobals);
    context.calls.push(CallImage::make_call(context.line, function.unit));
    context.program.executor.call(context, function.unit, frame);
    context.line = CallImage::place_of(context.calls.pop());
    return frame[0];
}

void sort_keys(Context& context, Array& array, const KeyList& keys, std::string_view order) {
    if (sort_in_named_order(context.conversions, context.heap, array, keys.keys(), order, context.sort_means())) return;
    context.errors.leave_if_worker();
    const FunctionEntry* function =
        find_named(context.program.image.functions, order.substr(order.starts_with("awk::") ? 5 : 0));
    if (function == nullptr || function->unit == kNoUnit)
        context.fail(concat("there is no sort order or function ", in_quotes(order)));
    if (function->keyed_order.unit != kNoUnit && try_sorting_by_keys(context, array, keys.keys(), *function)) return;
    sort_by_comparer(context.conversions, context.heap, array, keys.keys(), [&](std::span<const Value, 4> sides) {
        if (context.unwinding != Unwinding::No) return 0.0;
        return to_number(context.conversions, Owned(context.heap, call_function(context, *function, sides)).get());
    });
}

}  // namespace jitawk
