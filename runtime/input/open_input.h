#pragma once

#include "runtime/input/source.h"

namespace jitawk {

class Context;

struct OpenedInput {
    std::unique_ptr<Source> source;  // Null on failure.
    int error = 0;
    FileSource* file = nullptr;  // The start of `source`.
    bool is_compressed = false;
    std::optional<uint64_t> size = {};  // Of a regular file.
};

// Opens a file, "-" or /dev/stdin, with whatever decompression and decoding applies.
OpenedInput open_input(Context& context, const std::string& name);
// For the output of a command.
OpenedInput open_input(Context& context, const std::string& name, FileDescriptor pipe);

// Applies PROCINFO's READ_TIMEOUT.
void update_timeout(Context& context, std::string_view name, FileSource& file);

}  // namespace jitawk
