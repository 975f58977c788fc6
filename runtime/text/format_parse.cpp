#include <algorithm>
#include <optional>

#include "runtime/support/strings.h"
#include "runtime/text/format.h"

namespace jitawk {
namespace {

class FormatParser {
public:
    explicit FormatParser(std::string_view text) : rest_(text) {}

    Format run() {
        while (!rest_.empty()) {
            if (rest_.front() == '%') {
                specification();
            } else {
                literal_ += take();
            }
        }
        if (!literal_.empty()) format_.pieces.push_back({std::move(literal_), {}});
        if (uses_positions_ && next_argument_ > 0)
            format_.error = "either every conversion must have a 'count$', or none";
        return std::move(format_);
    }

private:
    char peek() const { return rest_.empty() ? '\0' : rest_.front(); }
    char take() {
        const char byte = peek();
        if (!rest_.empty()) rest_.remove_prefix(1);
        return byte;
    }
    bool accept(char byte) { return peek() == byte && take() == byte; }

    int32_t number() {
        int64_t value = 0;
        while (is_digit(peek())) value = std::min<int64_t>(value * 10 + (take() - '0'), Conversion::kLargest + 1);
        if (value > Conversion::kLargest) format_.error = "a number in the format is too large";
        return static_cast<int32_t>(value);
    }

    // The 2$ of %2$s.
    std::optional<int32_t> position() {
        const size_t end = rest_.find_first_not_of("0123456789");
        if (end == 0 || end == std::string_view::npos || rest_[end] != '$') return std::nullopt;
        const int32_t count = number();
        take();
        if (count == 0) format_.error = "the count before '$' must be at least 1";
        uses_positions_ = true;
        return std::max(count - 1, 0);
    }

    int32_t claim_argument(std::optional<int32_t> given) {
        const int32_t index = given ? *given : next_argument_++;
        format_.arguments_needed = std::max(format_.arguments_needed, static_cast<size_t>(index) + 1);
        return index;
    }

    void modifiers(FormatPiece& piece) {
        Conversion& conversion = piece.conversion;
        while (true) {
            if (const size_t flag = Conversion::kFlagLetters.find(peek()); flag != std::string_view::npos) {
                take();
                conversion.flags |= static_cast<uint8_t>(1U << flag);
            } else if (is_digit(peek())) {
                conversion.width = number();
            } else if (accept('*')) {
                piece.width_argument = claim_argument(position());
            } else if (conversion.precision == Conversion::kNoPrecision && accept('.')) {
                precision(piece);
            } else if (contains("hlLjzt", peek())) {
                take();
            } else {
                return;
            }
        }
    }

    void precision(FormatPiece& piece) {
        if (accept('*')) {
            piece.precision_argument = claim_argument(position());
        } else if (accept('-')) {
            number();
        } else {
            piece.conversion.precision = number();
        }
    }

    // What is not a conversion is printed as it stands.
    void specification() {
        const std::string_view start = rest_;
        take();
        FormatPiece piece;
        const std::optional<int32_t> given = position();
        modifiers(piece);
        const char letter = take();
        if (letter == '%') {
            literal_ += '%';
        } else if (contains("cdiouxXeEfFgGaAs", letter)) {
            piece.literal = std::exchange(literal_, {});
            piece.conversion.letter = letter == 'i' ? 'd' : letter;
            piece.argument = claim_argument(given);
            format_.pieces.push_back(std::move(piece));
        } else {
            literal_ += start.substr(0, start.size() - rest_.size());
        }
    }

    std::string_view rest_;
    std::string literal_;
    Format format_;
    int32_t next_argument_ = 0;
    bool uses_positions_ = false;
};

}  // namespace

Format parse_format(std::string_view text) { return FormatParser(text).run(); }

}  // namespace jitawk
