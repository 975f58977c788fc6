#include "runtime/io/source.h"
#include "runtime/support/strings.h"

namespace jitawk {
namespace {

class JsonValueSource final : public Source {
public:
    explicit JsonValueSource(std::unique_ptr<Source> source) : source_(std::move(source)) {}

    // No byte becomes more than two.
    SourceRead read(char* target, size_t capacity) override {
        if (pending_.empty()) {
            SourceRead result = source_->read(input_.prepare(kInputSize), kInputSize);
            if (result.size == 0 && !result.error && array_line_ != 0)
                result.error = {0, concat("the array that begins on line ", array_line_, " is never closed")};
            if (result.size == 0) return result;
            pending_ = {input_.data(), result.size};
        }
        const std::string_view text = pending_.substr(0, capacity / 2);
        pending_.remove_prefix(text.size());
        char* next = target;
        for (const char byte : text) next = take(byte, next);
        return {static_cast<size_t>(next - target)};
    }

private:
    static constexpr size_t kInputSize = size_t{64} << 10;

    char* take(char byte, char* next) {
        if (byte == '\n') ++line_;
        if (depth_ == 0 && !is_in_string_) return take_between_values(byte, next);
        if (is_in_string_) {
            // A string cannot hold a line end, so one that lacks its quote spoils no more than its line.
            is_in_string_ = byte != '\n' && (byte != '"' || is_escaped_);
            is_escaped_ = byte == '\\' && !is_escaped_;
        } else {
            is_in_string_ = byte == '"';
            depth_ += (byte | 0x20) == '{' ? 1 : (byte | 0x20) == '}' ? -1 : 0;
        }
        *next++ = byte;
        if (depth_ == 0 && !is_in_string_) *next++ = kJsonValueEnd;
        return next;
    }

    char* take_between_values(char byte, char* next) {
        const bool is_arrays_own = array_line_ == 0 ? byte == '[' : byte == ']' || byte == ',';
        const bool is_word = !is_arrays_own && !is_space(byte) && !contains("{[\"", byte);
        if (std::exchange(is_in_word_, is_word) && !is_word) *next++ = kJsonValueEnd;
        if (is_arrays_own && byte != ',') array_line_ = byte == '[' ? line_ : 0;
        is_in_string_ = byte == '"';
        depth_ = !is_arrays_own && (byte == '{' || byte == '[') ? 1 : 0;
        *next++ = is_arrays_own ? ' ' : byte;
        return next;
    }

    std::unique_ptr<Source> source_;
    Buffer input_;
    std::string_view pending_;
    uint64_t line_ = 1;
    uint64_t array_line_ = 0;  // Where the top-level array began, if one is open.
    int64_t depth_ = 0;        // Within the value at hand.
    bool is_in_string_ = false;
    bool is_escaped_ = false;
    bool is_in_word_ = false;  // A value that is a number or a word.
};

}  // namespace

std::unique_ptr<Source> with_json_value_ends(std::unique_ptr<Source> source) {
    return std::make_unique<JsonValueSource>(std::move(source));
}

}  // namespace jitawk
