#pragma once

#include <string_view>

// Puts a file's bytes into the program when it is built, and defines name(), which gives them. At global scope only.
#define JITAWK_EMBED(name, path)                                                                                 \
    asm(".pushsection .rodata\n.balign 16\n" #name "_begin: .incbin \"" path "\"\n" #name "_end:\n.popsection"); \
    extern "C" [[gnu::visibility("hidden")]] const char name##_begin[];                                          \
    extern "C" [[gnu::visibility("hidden")]] const char name##_end[];                                            \
    static std::string_view name() { return {name##_begin, name##_end}; }
