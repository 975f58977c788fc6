#pragma once

#include <string>

#include "runtime/support/buffer.h"
#include "runtime/support/file.h"

namespace jitawk {

class Context;

// Where print and printf write. They append to the buffer, which is flushed only between statements.
class Output : public Buffer {
public:
    static constexpr size_t kUnbuffered = 1;

    // A terminal is not buffered.
    void open_standard(int descriptor, bool is_interactive);
    void open(FileDescriptor file, std::string name, size_t flush_size);

    void end_statement(Context& context) {
        if (size() >= flush_size_) [[unlikely]]
            flush(context);
    }
    // A failure is fatal unless PROCINFO says otherwise; then it sets ERRNO and returns false.
    bool flush(Context& context);
    // Returns errno, or 0. The buffer is emptied either way.
    int try_flush();
    // Large text goes out without a copy.
    void write(Context& context, std::string_view text);
    bool close(Context& context);
    // Returns errno, or 0.
    int try_close();

    // Treats an errno as flush() does.
    bool check(Context& context, int error);
    bool is_open() const { return file_.is_open(); }

private:
    size_t flush_size_ = kUnbuffered;
    FileDescriptor file_;
    std::string name_;
};

}  // namespace jitawk
