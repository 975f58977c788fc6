#pragma once

#include "runtime/io/source.h"
#include "runtime/program/options.h"

namespace jitawk {

struct OpenedInput {
    std::shared_ptr<const Messages> messages = {};  // If the source has some of its own.
    std::unique_ptr<Source> source = {};            // Null on failure.
    int error = 0;
    FileSource* file = nullptr;  // The start of `source`.
    bool is_compressed = false;
    std::optional<uint64_t> size = {};  // Of a regular file.
};

// The waiter is told before each read that may have to wait.
OpenedInput open_input(FileDescriptor file, Waiter& waiter);

// The filters go in front of the source in this order. With `threads`, decompressing goes on beside the
// reading, on up to that many; zero is one for each CPU.
void add_decompression(OpenedInput& input, const RunOptions& options, const std::string& name,
                       std::optional<size_t> threads);
void add_decoding(OpenedInput& input, const Decoding& decoding, const Messages& messages, const std::string& name);

}  // namespace jitawk
