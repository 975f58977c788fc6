#include "runtime/support/checks.h"

#include <unistd.h>

#include <array>
#include <atomic>
#include <cstdlib>

#include "runtime/support/file.h"
#include "runtime/support/strings.h"

namespace jitawk::checks {
namespace {

// Only a checked build uses these. Passing them down to every copy and scan would change what is being checked.
// NOLINTBEGIN(*-avoid-non-const-global-variables)
thread_local Operation current_operation;
std::array<std::atomic<uint64_t>, 3> work_totals;
std::array<std::atomic<bool>, std::size(kOptimisations)> fast_paths;
// NOLINTEND(*-avoid-non-const-global-variables)

std::string_view describe(ir::Effects effect) {
    switch (effect) {
    case ir::kReports: return "warns or fails";
    case ir::kTouchesGlobals: return "runs the program's code";
    case ir::kChangesRecord: return "changes the record";
    case ir::kChangesSettings: return "changes a built-in variable";
    case ir::kAddsElement: return "adds an element";
    case ir::kStoresElement: return "replaces an element";
    default: return "removes elements";
    }
}

bool allows(const Operation& operation, ir::Effects effect, const void* array) {
    const auto has = [&](unsigned any_of) { return (operation.effects & any_of) != 0; };
    if (has(ir::kTouchesGlobals)) return true;
    if (effect == ir::kAddsElement) return has(ir::kRemovesElements) || (has(effect) && array == operation.array);
    return has(effect == ir::kStoresElement ? effect | ir::kRemovesElements : effect);
}

}  // namespace

void fail(std::string_view message) {
    write_all(STDERR_FILENO, concat("jitawk: check failed: ", message, '\n'));
    std::abort();
}

Operation enter(Operation operation) { return std::exchange(current_operation, operation); }

void require_effect(ir::Effects effect, const void* array) {
    if (!allows(current_operation, effect, array))
        fail(concat(current_operation.name, ' ', describe(effect), ", which its row does not declare"));
}

void add_work(Work work, size_t bytes) {
    work_totals[static_cast<size_t>(work)].fetch_add(bytes, std::memory_order_relaxed);
}

uint64_t total(Work work) { return work_totals[static_cast<size_t>(work)]; }

void add_fast_path(Optimisation optimisation) {
    fast_paths[static_cast<size_t>(optimisation)].store(true, std::memory_order_relaxed);
}

bool has_taken(Optimisation optimisation) { return fast_paths[static_cast<size_t>(optimisation)]; }

}  // namespace jitawk::checks
