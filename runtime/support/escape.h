#pragma once

#include <unwind.h>

#include <csetjmp>
#include <functional>

namespace jitawk {

// Leaves some work from any depth, as cancelling a thread does.
//
// An exception could not, since generated code has no tables to unwind by. This runs the destructors of the runtime's
// frames as far as the first generated one, and jumps from there. No frame in between needs any.
class Escape {
public:
    // False if the work was left.
    bool run(const std::function<void()>& work);
    [[noreturn]] void leave();

private:
    static _Unwind_Reason_Code stop_at_end(int version, _Unwind_Action actions, _Unwind_Exception_Class kind,
                                           _Unwind_Exception* unwinding, _Unwind_Context* frame, void* escape);

    _Unwind_Exception unwinding_{};
    uintptr_t frame_ = 0;  // That of run().
    std::jmp_buf point_{};
};

}  // namespace jitawk
