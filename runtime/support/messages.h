#pragma once

#include <atomic>
#include <string>

namespace jitawk {

// Advice about the input, each of which is given once in a run.
enum class Notice : uint8_t {
    Utf16,
    WindowsText,
    NotUtf8,
    NotANumber,
    StrayQuote,
    Compressed,
    SpacedHeader,
    MultibyteLocale,
};

// Lines for standard error that name no place in the program. Safe on any thread.
class Messages {
public:
    explicit Messages(std::string program_name) : program_name_(std::move(program_name)) {}
    virtual ~Messages() = default;

    const std::string& program_name() const { return program_name_; }
    virtual void print(std::string_view message) const;

    virtual bool is_given(Notice notice) const { return (given_.load(std::memory_order_relaxed) & bit(notice)) != 0; }
    // True the first time.
    virtual bool take(Notice notice) const { return (given_.fetch_or(bit(notice)) & bit(notice)) == 0; }

private:
    static unsigned bit(Notice notice) { return 1U << static_cast<unsigned>(notice); }

    std::string program_name_;
    mutable std::atomic<unsigned> given_ = 0;
};

}  // namespace jitawk
