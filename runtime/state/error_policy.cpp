#include <unistd.h>

#include <cerrno>
#include <csignal>

#include "runtime/state/context.h"

namespace jitawk {
namespace {

// What a pipeline expects of a writer whose reader has gone.
[[noreturn]] void die_of_broken_pipe() {
    std::signal(SIGPIPE, SIG_DFL);
    std::raise(SIGPIPE);
    _exit(128 + SIGPIPE);
}

}  // namespace

void ErrorPolicy::leave_if_worker() const {
    if (context_.worker != nullptr) context_.worker->abandon_chunk();
}

void ErrorPolicy::forget_line() { context_.line = 0; }

void ErrorPolicy::report(std::string_view severity, const std::string& message) const {
    const uint32_t line = context_.line;
    if (line != 0) checks::note(ir::kReports);
    const bool is_fatal = severity == "fatal";
    context_.program.messages.print(concat(line == 0 ? "" : context_.program.image.locate(line) + ": ", severity, ": ",
                                           message, context_.input.describe_place(is_fatal),
                                           is_fatal && line != 0 ? context_.calls.describe(line) : ""));
}

void ErrorPolicy::warn(const std::string& message) {
    leave_if_worker();
    // Under NONFATAL a failed flush would set ERRNO, which a warning must not.
    if (!may_outlive_failure_of(context_.standard_output)) context_.standard_output.flush(*this);
    report("warning", message);
}

void ErrorPolicy::warn_once(const std::string& message) {
    if (warnings_given_.insert(message).second) warn(message);
}

void ErrorPolicy::stop(const std::string& message) {
    leave_if_worker();
    SerialState& serial = *context_.serial;
    // A second failure, while cleaning up after the first, is reported and ends the process.
    const bool is_first = !std::exchange(serial.has_failed, true);
    if (is_first && serial.in_place_edit) serial.in_place_edit->discard(context_);
    if (is_first) context_.standard_output.try_flush();
    report("fatal", message);
    if (!is_first) _exit(kFatalStatus);
    serial.exit(context_, kFatalStatus);
}

bool ErrorPolicy::holds_other_text(const Output& output) const {
    return context_.streams.held.has_text_besides(output);
}

void ErrorPolicy::before_blocking_write(const Output& output) { context_.streams.held.before_blocking_write(output); }

bool ErrorPolicy::may_outlive_failure_of(const Output& output) const {
    return context_.find_stream_setting(output.name(), "NONFATAL") != nullptr ||
           (&output == &context_.standard_output && context_.find_stream_setting("-", "NONFATAL") != nullptr);
}

void ErrorPolicy::write_failed(const Output& output, int error) {
    const bool is_standard = &output == &context_.standard_output;
    InPlaceEdit* edit = is_standard ? context_.serial->in_place_edit.get() : nullptr;
    if (edit != nullptr) edit->note_failed_write(error);
    if (may_outlive_failure_of(output)) return set_errno(context_, error);
    if (error == EPIPE && is_standard) {
        context_.streams.flush_quietly();
        die_of_broken_pipe();
    }
    const std::string name = !is_standard      ? in_quotes(output.name())
                             : edit != nullptr ? in_quotes(context_.input.file_name())
                                               : "standard output";
    fail(concat("cannot write to ", name, ": ", error_text(error)));
}

}  // namespace jitawk
