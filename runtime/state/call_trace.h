// The calls that are under way, as far as the program's text does not tell them. See codegen/ir/call_notes.h.
#pragma once

#include "runtime/program/image.h"

namespace jitawk {

class CallTrace {
public:
    using Call = CallImage::Call;

    explicit CallTrace(const ProgramImage& image) : image_(image), entries_(image.calls.entries) {}

    void note_entry(size_t circle, Call call) { entries_[circle] = call; }
    void push(Call call) {
        if (top_ == std::to_address(stack_.end())) [[unlikely]]
            grow();
        *top_++ = call;
    }
    Call pop() { return *--top_; }

    // How deep endless recursion gets depends on the engine, and is of no interest.
    void hide_recursion() { shows_recursion_ = false; }
    // A line for each call that led to this place, innermost first, and each after a line end.
    std::string describe(uint32_t place) const;

private:
    [[gnu::cold]] void grow();
    std::vector<Call> list_calls(uint32_t place) const;

    const ProgramImage& image_;
    std::vector<Call> entries_;
    std::vector<Call> stack_;
    Call* top_ = nullptr;
    bool shows_recursion_ = true;
};

}  // namespace jitawk
