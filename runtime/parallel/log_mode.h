#pragma once

#include "runtime/parallel/sharded_sums.h"
#include "runtime/program/image.h"

namespace jitawk {

// How workers log one variable. It depends on what the variable holds when they start.
struct LogMode {
    // A test that must fail, given what the same worker has logged before, is left out with all that depends on it.
    LoggedVariable::Test skipped_test = LoggedVariable::Test::Other;
    std::unique_ptr<ShardedSums> shards;
};

// What the workers of one pipeline are told, and can tell.
struct LogModes {
    std::vector<LogMode> of;  // By logged variable.
    // Awk's order is no order where numbers and text mix, so a bound then says nothing.
    std::atomic<bool>& has_met_mixed_order;
};

class Context;

// Whether the variable is an array that is large enough for shards, and is only summed into.
bool suits_shards(Context& context, const LoggedVariable& variable);

LogModes choose_log_modes(Context& context, size_t jobs, std::atomic<bool>& has_met_mixed_order);

}  // namespace jitawk
