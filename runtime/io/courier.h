// Buffers `print | command`, so that a busy program's commands still get their input in good time.
//
// A write for each print is slow, and a plain buffer holds the last lines for as long as the program computes. So each
// statement adds its text to the command's Parcel. The main thread takes that back to write once there is much of it,
// and the Courier's own thread writes whatever is waiting every 20 ms.
#pragma once

#include <condition_variable>
#include <memory>
#include <mutex>

#include "runtime/support/buffer.h"
#include "runtime/support/file.h"
#include "runtime/support/thread.h"

namespace jitawk {

class Courier {
public:
    // One command's unwritten text. Call recall() before destroying it, to take it off the thread's list.
    struct Parcel {
        int descriptor = -1;  // Non-blocking.
        // Our copy of the read end, held until the first write, so that early prints cannot fail with EPIPE even if the
        // command, such as `head -1`, exits at once.
        FileDescriptor read_end;
        Buffer text;
        int error = 0;
        bool is_listed = false;
        Parcel* next = nullptr;
    };

    Courier() = default;
    Courier(const Courier&) = delete;
    Courier& operator=(const Courier&) = delete;
    ~Courier();

    // Takes over the pipe's read end.
    std::unique_ptr<Parcel> make_parcel(int write_end, FileDescriptor read_end);
    // False, with the text not taken, if the parcel is full or has failed, or there is no thread to deliver it.
    bool post(Parcel& parcel, std::string_view text);
    // Puts the parcel's text before what `text` has. Returns the errno of a failed delivery, or 0.
    int recall(Parcel& parcel, Buffer& text);

private:
    void list(Parcel& parcel);
    void drop_unlisted();
    void make_rounds();

    std::mutex mutex_;
    std::condition_variable changed_;
    Parcel* first_ = nullptr;
    bool is_idle_ = false;
    bool is_closing_ = false;
    std::optional<Thread> thread_;  // Last, so that it is joined before the rest goes.
};

}  // namespace jitawk
