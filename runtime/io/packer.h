// Compresses the text of one output.
#pragma once

#include "runtime/io/compression.h"
#include "runtime/support/thread.h"

namespace jitawk {

class Packer {
public:
    // Outputs may share a compressor, unless they have a thread.
    Packer(std::shared_ptr<Compressor> compressor, bool has_thread)
        : compressor_(std::move(compressor)), has_thread_(has_thread) {}

    // These return the bytes that are ready to be written.
    //
    // For all the text so far.
    Buffer pack(std::string_view text, bool ends_file);
    // Takes the text out of `text`, to compress it while the program goes on. Its last line may stay, so that the
    // output is still seen to need a flush.
    Buffer pack_later(Buffer& text);

private:
    Buffer collect();

    std::shared_ptr<Compressor> compressor_;
    bool has_thread_;
    Buffer taken_;  // The thread turns this into packed_.
    Buffer packed_;
    std::optional<Thread> thread_;
};

}  // namespace jitawk
