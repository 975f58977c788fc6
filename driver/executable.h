// Makes a native executable without a linker.
//
// The runtime is installed as a whole executable that lacks only a program. Its last section, .program, holds a null
// pointer and has a segment to itself. That section becomes the program's code, linked against the runtime's symbols.
#pragma once

#include <string>
#include <string_view>

namespace jitawk {

struct Executable {
    std::string bytes;
    std::string error = {};
};

Executable add_program(std::string_view runtime_bytes, std::string_view object_bytes);

}  // namespace jitawk
