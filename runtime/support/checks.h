// What a checked build adds: it holds each operation to its row in ops.def, counts the work that a run does,
// and notes which fast paths it took.
//
// The sanitizer runs use such a build. In any other, and in compiled code, all this is empty and costs nothing. So no
// layout may depend on it.
#pragma once

#include <cstddef>
#include <string_view>

#include "runtime/support/effects.h"
#include "runtime/support/optimisations.h"

namespace jitawk::checks {

#ifdef JITAWK_CHECKED
inline constexpr bool kEnabled = true;
#else
inline constexpr bool kEnabled = false;
#endif

// Prints the message and aborts.
[[noreturn]] void fail(std::string_view message);

struct Operation {
    const char* name = "";
    unsigned effects = ir::kEveryEffect;
    const void* array = nullptr;  // Its first operand, which is where kAddsElement lets it add.
};

// Returns the one that the calling thread was in.
Operation enter(Operation operation);

// For as long as this lives, the thread is within that operation. By default it is within none, and may do anything.
class Scope {
public:
    explicit Scope(Operation operation = {}) {
        if constexpr (kEnabled) outer_ = enter(operation);
    }
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;
    ~Scope() {
        if constexpr (kEnabled) enter(outer_);
    }

private:
    Operation outer_;
};

void require_effect(ir::Effects effect, const void* array);

// Stands wherever the runtime has that effect, and fails unless the current operation declares it.
inline void note(ir::Effects effect, const void* array = nullptr) {
    if constexpr (kEnabled) require_effect(effect, array);
}

enum class Work : uint8_t { Copied, Scanned, Allocated };

void add_work(Work work, size_t bytes);
// By all threads so far.
uint64_t total(Work work);

inline void count(Work work, size_t bytes) {
    if constexpr (kEnabled) add_work(work, bytes);
}

void add_fast_path(Optimisation optimisation);
bool has_taken(Optimisation optimisation);

// Stands where a fast path that is chosen at run time has done its work.
inline void took(Optimisation optimisation) {
    if constexpr (kEnabled) add_fast_path(optimisation);
}

}  // namespace jitawk::checks
