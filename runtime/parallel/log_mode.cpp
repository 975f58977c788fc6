#include "runtime/parallel/log_mode.h"

#include "runtime/ops/variables.h"

namespace jitawk {
namespace {

using Test = LoggedVariable::Test;

// Of the scalar, or each element.
template <typename Condition>
bool all_values(Context& context, const LoggedVariable& variable, Condition condition) {
    if (variable.depth > 0) return false;
    const Array* array = context.globals.array_at(variable.slot);
    if (array == nullptr) {
        const GlobalSlot::Role role = context.program.image.globals[variable.slot].role;
        const bool is_unboxed = role == GlobalSlot::Role::UnboxedInteger || role == GlobalSlot::Role::UnboxedNumber;
        return !is_unboxed && condition(ops::outside_value(context, context.globals.slots()[variable.slot]));
    }
    bool holds = true;
    array->for_each_value([&](Value value) { holds = holds && condition(value); });
    return holds;
}

bool is_ordered_number(Value value) {
    if (value.has_number()) return !std::isnan(value.as_number());
    const ParsedNumber parsed = value.kind() == Kind::Input ? parse_number(value.view()) : ParsedNumber{};
    return parsed.is_whole_text && !std::isnan(parsed.value);
}

bool can_skip_tests(Context& context, const LoggedVariable& variable, bool has_met_mixed_order) {
    switch (variable.only_test) {
    case Test::FirstCount:
        return all_values(context, variable, [](Value value) { return value.has_number() && value.as_number() >= 0; });
    case Test::Order: return !has_met_mixed_order && all_values(context, variable, is_ordered_number);
    default: return true;
    }
}

}  // namespace

// A smaller table's additions cost the committer little. Small chunks are for tests, which want shards at once.
bool suits_shards(Context& context, const LoggedVariable& variable) {
    const size_t fewest_keys = context.options.chunk_bytes != 0 ? 4 : 8192;
    const Array* array = context.globals.array_at(variable.slot);
    return variable.is_only_summed && array != nullptr && array->table().size() >= fewest_keys &&
           context.options.uses(Optimisation::ShardedSums);
}

LogModes choose_log_modes(Context& context, size_t jobs, std::atomic<bool>& has_met_mixed_order) {
    LogModes modes{{}, has_met_mixed_order};
    for (const LoggedVariable& variable : context.program.image.logged) {
        LogMode& mode = modes.of.emplace_back();
        if (context.options.uses(Optimisation::SkippedTests) && can_skip_tests(context, variable, has_met_mixed_order))
            mode.skipped_test = variable.only_test;
        if (suits_shards(context, variable) && all_values(context, variable, std::mem_fn(&Value::has_number)))
            mode.shards = std::make_unique<ShardedSums>(*context.globals.array_at(variable.slot), jobs);
    }
    return modes;
}

}  // namespace jitawk
