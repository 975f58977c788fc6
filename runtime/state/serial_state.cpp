#include <unistd.h>

#include "runtime/state/context.h"

#if __has_feature(address_sanitizer)
#include <sanitizer/lsan_interface.h>
#endif

namespace jitawk {

void SerialState::exit(Context& context, int status) {
    const checks::Scope unchecked;
    context.line = 0;
    if (const std::unique_ptr<InPlaceEdit> edit = std::move(last_edit); edit && status != 0) edit->undo(context);
    if (!has_failed) context.input.give_back_standard_input();
    if (!has_failed) context.tables.finish();
    if (!context.streams.close_all() && status == 0) status = ErrorPolicy::kFatalStatus;
    context.standard_output.close(context.errors);
    // A network file system may report a failed write only when a descriptor is closed.
    context.standard_output.check(context.errors, FileDescriptor(dup(STDOUT_FILENO)).close());
    context.input.finish();
    context.program.executor.finish(context);
#if __has_feature(address_sanitizer)
    if (!has_failed) __lsan_do_leak_check();
#endif
    _exit(status);
}

}  // namespace jitawk
