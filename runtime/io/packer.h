// Compresses the text of one output, a stretch at a time. Other threads take stretches while the program goes on, and
// the program's own thread takes one whenever it is too far ahead of them.
#pragma once

#include <condition_variable>
#include <deque>
#include <list>
#include <mutex>
#include <vector>

#include "runtime/io/compression.h"
#include "runtime/support/thread.h"

namespace jitawk {

class Packer {
public:
    // `compressor` is for the calling thread, and other outputs may share it. Threads start as they are needed.
    Packer(const Compression& format, std::shared_ptr<Compressor> compressor, size_t most_threads)
        : format_(format), compressor_(std::move(compressor)), most_threads_(most_threads) {}
    Packer(const Packer&) = delete;
    Packer& operator=(const Packer&) = delete;
    ~Packer();

    // These return the bytes that are ready to be written.
    //
    // For all the text so far.
    Buffer pack(std::string_view text, bool ends_file);
    // Takes the text out of `text`, to compress it later. Its last line may stay, so that the output is still seen to
    // need a flush.
    Buffer pack_later(Buffer& text);

private:
    struct Stretch {
        Buffer text;
        Buffer members = {};
        bool is_done = false;
    };

    void work();
    void pack_next(Compressor& compressor, std::unique_lock<std::mutex>& lock);
    Buffer collect(size_t most_left);

    const Compression& format_;
    std::shared_ptr<Compressor> compressor_;
    size_t most_threads_;
    std::vector<Buffer> spare_texts_;

    std::mutex mutex_;
    std::condition_variable changed_;
    std::deque<Stretch> stretches_;
    size_t waiting_ = 0;  // Nobody has begun the last so many.
    bool is_closing_ = false;
    std::list<Thread> threads_;
};

}  // namespace jitawk
