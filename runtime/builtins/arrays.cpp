#include "runtime/builtins/functions.h"
#include "runtime/ops/variables.h"
#include "runtime/state/calls.h"
#include "runtime/value/value_sort.h"

namespace jitawk::builtin {
namespace {

// Owned.
Value deep_copy(Context& context, Value value) {
    if (!is_array(value))
        return context.heap.keep(value.kind() == Kind::Untyped ? Value::of_kind(Kind::Unassigned) : value);
    ops::check_stack(context);
    const Value copy = context.heap.make_array();
    const KeyList keys(context.heap, array_of(value));
    for (const Key key : keys.keys())
        array_of(copy).at(key) = deep_copy(context, ops::peek(*array_of(value).find(key)));
    return copy;
}

template <typename Take>
Value sort_into(Context& context, Arguments arguments, std::string_view default_order, Take take) {
    const std::string order = arguments.size() > 2 ? to_string(context.conversions, arguments[2]) : "";
    Array& source = array_of(arguments[0]);
    Array& target = output_array(context, arguments[arguments.size() > 1 ? 1 : 0]);
    const KeyList keys(context.heap, source);
    sort_keys(context, source, keys, order.empty() ? default_order : order);
    std::vector<Value> sorted;
    sorted.reserve(source.size());
    for (const Key key : keys.keys()) sorted.push_back(take(source, key, &source == &target));
    target.assign_list(sorted.size(), [next = sorted.begin()]() mutable { return *next++; });
    return number(sorted.size());
}

}  // namespace

Value asort(Context& context, Arguments arguments) {
    if (arguments.size() <= 2 && context.options.uses(Optimisation::ValueSorts) &&
        context.options.uses(Optimisation::RadixSorts)) {
        Array& target = output_array(context, arguments.back());
        if (try_sorting_values(context.conversions, context.heap, array_of(arguments[0]), target,
                               context.sort_means().pool)) {
            checks::took(Optimisation::ValueSorts);
            return number(target.size());
        }
    }
    return sort_into(context, arguments, "@val_type_asc", [&](Array& source, Key key, bool is_in_place) {
        const Value value = contents_of(source.cell_at(key).read(source.cells()));
        return is_in_place && is_array(value) ? context.heap.keep(value) : deep_copy(context, value);
    });
}

Value asorti(Context& context, Arguments arguments) {
    return sort_into(context, arguments, "@ind_str_asc",
                     [&](Array&, Key key, bool) { return context.heap.keep(key.to_text(context.working.scratch)); });
}

Value isarray(Context&, Arguments arguments) { return number(is_array(arguments[0])); }

Value typeof_(Context& context, Arguments arguments) {
    const Value name = context.heap.copy(type_name(context.conversions, arguments[0]));
    if (arguments.size() > 1) output_array(context, arguments[1]).clear();
    return name;
}

}  // namespace jitawk::builtin
