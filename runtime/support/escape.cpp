#include "runtime/support/escape.h"

namespace jitawk {

// NOLINTBEGIN(cert-err52-cpp)
[[gnu::noinline]] bool Escape::run(const std::function<void()>& work) {
    frame_ = reinterpret_cast<uintptr_t>(__builtin_frame_address(0));
    if (setjmp(point_) != 0) return false;
    work();
    return true;
}

_Unwind_Reason_Code Escape::stop_at_end(int, _Unwind_Action actions, _Unwind_Exception_Class, _Unwind_Exception*,
                                        _Unwind_Context* frame, void* escape) {
    Escape& self = *static_cast<Escape*>(escape);
    if ((actions & _UA_END_OF_STACK) != 0 || _Unwind_GetCFA(frame) > self.frame_) std::longjmp(self.point_, 1);
    return _URC_NO_REASON;
}

void Escape::leave() {
    _Unwind_ForcedUnwind(&unwinding_, stop_at_end, this);
    std::longjmp(point_, 1);
}
// NOLINTEND(cert-err52-cpp)

}  // namespace jitawk
