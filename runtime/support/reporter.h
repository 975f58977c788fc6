#pragma once

#include <string>

namespace jitawk {

// Where the layers below the context send their messages.
class Reporter {
public:
    virtual ~Reporter() = default;
    virtual void warn(const std::string& message) = 0;
    // The next message is about no line of the program.
    virtual void forget_line() {}
    [[noreturn]] void fail(const std::string& message) {
        stop(message);
        __builtin_trap();
    }

private:
    // Must not return.
    virtual void stop(const std::string& message) = 0;
};

}  // namespace jitawk
