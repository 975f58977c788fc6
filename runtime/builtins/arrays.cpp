#include "runtime/builtins/functions.h"
#include "runtime/ops/variables.h"
#include "runtime/state/calls.h"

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

// The values are owned, and become elements 1 to n.
Value assign_list(Array& target, std::span<const Value> values) {
    target.clear();
    for (size_t index = 0; index < values.size(); ++index)
        target.at_index(static_cast<int64_t>(index + 1)) = values[index];
    return number(values.size());
}

std::optional<Value> sort_by_values(Context& context, Arguments arguments) {
    constexpr size_t kLargestKept = 4096;
    const Array& source = array_of(arguments[0]);
    Array& target = output_array(context, arguments.back());
    ValueSorter for_this_alone;
    const std::span<Value> sorted = (source.size() > kLargestKept ? for_this_alone : context.working.value_sorter)
                                        .sort(context.conversions, source, context.pool_for_sorts());
    if (!sorted.empty()) checks::took(Optimisation::ValueSorts);
    for (Value& value : sorted) value = context.heap.keep(value);
    return sorted.empty() ? std::nullopt : std::optional(assign_list(target, sorted));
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
    return assign_list(target, sorted);
}

}  // namespace

Value asort(Context& context, Arguments arguments) {
    if (arguments.size() <= 2 && context.options.uses(Optimisation::ValueSorts)) {
        if (const std::optional<Value> count = sort_by_values(context, arguments)) return *count;
    }
    return sort_into(context, arguments, "@val_type_asc", [&](Array& source, Key key, bool is_in_place) {
        const Value value = ops::peek(source.at(key));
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
