#include "runtime/output/output.h"

#include <unistd.h>

#include <cerrno>
#include <csignal>

#include "runtime/parallel/worker.h"
#include "runtime/program/context.h"

namespace jitawk {
namespace {

constexpr size_t kStandardFlushSize = size_t{64} << 10;

// What a pipeline expects of a writer whose reader has gone.
[[noreturn]] void die_of_broken_pipe() {
    std::signal(SIGPIPE, SIG_DFL);
    std::raise(SIGPIPE);
    _exit(128 + SIGPIPE);
}

}  // namespace

void Output::open_standard(int descriptor, bool is_interactive) {
    const bool is_error = descriptor == STDERR_FILENO;
    const bool is_buffered = !is_error && !is_interactive && isatty(descriptor) == 0;
    open(FileDescriptor::borrow(descriptor), is_error ? "/dev/stderr" : "/dev/stdout",
         is_buffered ? kStandardFlushSize : kUnbuffered);
}

void Output::open(FileDescriptor file, std::string name, size_t flush_size) {
    file_ = std::move(file);
    name_ = std::move(name);
    flush_size_ = flush_size;
}

int Output::try_flush() {
    const int error = write_all(file_.get(), view());
    clear();
    return error;
}

bool Output::flush(Context& context) {
    if (context.worker != nullptr) context.worker->abandon_chunk();
    return check(context, try_flush());
}

void Output::write(Context& context, std::string_view text) {
    if (text.size() < flush_size_) {
        append(text);
        end_statement(context);
    } else if (flush(context)) {
        check(context, write_all(file_.get(), text));
    }
}

int Output::try_close() {
    const int flush_error = try_flush();
    const int close_error = file_.close();
    return flush_error != 0 ? flush_error : close_error;
}

bool Output::close(Context& context) { return check(context, try_close()); }

bool Output::check(Context& context, int error) {
    if (error == 0) return true;
    const bool is_standard = this == &context.standard_output;
    if (context.find_stream_setting(name_, "NONFATAL") != nullptr ||
        (is_standard && context.find_stream_setting("-", "NONFATAL") != nullptr)) {
        set_errno(context, error);
        return false;
    }
    if (error == EPIPE && is_standard) {
        context.streams.flush_quietly();
        die_of_broken_pipe();
    }
    const std::string name = !is_standard            ? in_quotes(name_)
                             : context.in_place_edit ? in_quotes(context.input.file_name())
                                                     : "standard output";
    context.fail(concat("cannot write to ", name, ": ", error_text(error)));
}

}  // namespace jitawk
