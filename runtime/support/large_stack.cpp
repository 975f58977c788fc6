#include "runtime/support/large_stack.h"

#include <sys/mman.h>
#include <sys/resource.h>
#include <ucontext.h>

#include <algorithm>
#include <bit>
#include <span>

#include "runtime/support/memory.h"
#include "runtime/support/thread.h"

namespace jitawk {
namespace {

constexpr size_t kMegabyte = size_t{1} << 20;

struct Task {
    const std::function<void(const char*)>& work;
    char* stack;
    size_t size;

    // Leaves room for the runtime's own calls below the deepest frame.
    void run() const { work(stack + std::min(size / 2, 16 * kMegabyte)); }
};

// Empty if even the smallest is refused, as it may be where the kernel does not overcommit.
std::span<char> map_stack() {
    constexpr size_t kSmallest = 4 * kMegabyte;
    const size_t affordable = memory_limit().value_or(~size_t{0}) / 8 / kMegabyte * kMegabyte;
    for (size_t size = std::clamp(affordable, kSmallest, 1024 * kMegabyte); size >= kSmallest; size /= 2) {
        void* stack =
            mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_STACK, -1, 0);
        if (stack != MAP_FAILED) return {static_cast<char*>(stack), size};
    }
    return {};
}

// makecontext passes only ints.
void run_split_pointer(unsigned high, unsigned low) { std::bit_cast<Task*>(uintptr_t{high} << 32 | low)->run(); }

void switch_stacks(Task& task) {
    ucontext_t caller;
    ucontext_t callee;
    getcontext(&callee);
    callee.uc_stack.ss_sp = task.stack;
    callee.uc_stack.ss_size = task.size;
    callee.uc_link = &caller;
    const auto address = reinterpret_cast<uintptr_t>(&task);
    makecontext(&callee, reinterpret_cast<void (*)()>(&run_split_pointer), 2, static_cast<unsigned>(address >> 32),
                static_cast<unsigned>(address));
    swapcontext(&caller, &callee);
}

}  // namespace

void run_on_large_stack(bool may_recurse, const std::function<void(const char*)>& work) {
    if (rlimit usual{}; !may_recurse && getrlimit(RLIMIT_STACK, &usual) == 0 && usual.rlim_cur >= 8 * kMegabyte) {
        return work(static_cast<const char*>(__builtin_frame_address(0)) - 4 * kMegabyte);
    }
    const std::span<char> stack = map_stack();
    if (stack.empty()) out_of_memory();
    Task task{work, stack.data(), stack.size()};
    if (!kSanitized) switch_stacks(task);
    // A thread is slower to start, but sanitizers can follow it.
    if (kSanitized && !Thread([&] { task.run(); }, task.size, task.stack).is_running()) out_of_memory();
    munmap(stack.data(), stack.size());
}

}  // namespace jitawk
