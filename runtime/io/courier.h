// Brings a busy program's output to its commands.
//
// A write for each print is slow, and a plain buffer holds the last lines for as long as the program computes. So
// each statement posts its text here. The main thread takes it back to write once there is much of it, and a thread
// of the courier's own writes whatever has lain for a few milliseconds.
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
    // What is waiting for one command. It must be recalled before it is destroyed.
    struct Parcel {
        int descriptor = -1;  // Non-blocking.
        // Keeps the pipe whole until the first delivery. A command such as `head -1` may leave at any time after
        // that, but what was printed while it started is never refused.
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
