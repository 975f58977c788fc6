#include "runtime/io/source.h"
#include "runtime/support/strings.h"

namespace jitawk {
namespace {

class LineEndSource final : public Source {
public:
    LineEndSource(LineEndRules rules, std::unique_ptr<Source> source)
        : rules_(rules), source_(std::move(source)), style_(rules.allows_returns ? Style::Unknown : Style::Newlines) {}

    SourceRead read(char* target, size_t capacity) override {
        while (true) {
            const size_t held = holds_return_ ? 1 : 0;
            SourceRead result = source_->read(target + held, capacity - held);
            if (!result.error && style_ == Style::Unknown && result.size + held < capacity &&
                is_ambiguous({target + held, result.size})) {
                const size_t first_size = result.size;
                result = source_->read(target + held + first_size, capacity - held - first_size);
                result.size += first_size;
            }
            if (result.error) return result;
            if (std::exchange(holds_return_, false)) *target = '\r';
            const std::string_view text(target, result.size + held);
            // A table may have lost the LF of its last CRLF, as to a shell's $(...).
            if (result.size == 0) return {is_table() ? 0 : held};
            if (style_ == Style::Unknown) find_style(text);
            has_seen_return_ = has_seen_return_ || contains(text, '\r');
            if (!has_seen_return_) return result;
            holds_return_ = style_ != Style::Returns && text.back() == '\r';
            const size_t size = style_ == Style::Returns ? replace_returns(text, target)
                                                         : drop_returns(target, text.size() - (holds_return_ ? 1 : 0));
            if (size > 0) return {size};
        }
    }
    std::optional<size_t> distance_back(std::string_view tail) const override {
        const std::optional<size_t> distance = source_->distance_back(tail);
        if (!distance || style_ != Style::Newlines || (has_seen_return_ && contains(tail, '\n'))) return std::nullopt;
        return *distance + (holds_return_ ? 1 : 0);
    }
    std::optional<size_t> decode_range(char* text, size_t size) const override {
        if (size > 0 && text[size - 1] == '\r') return std::nullopt;
        return drop_returns(text, size);
    }
    // The reader may be given back some of a range, whose returns are gone.
    void drop_held_bytes() override {
        holds_return_ = false;
        has_seen_return_ = true;
        source_->drop_held_bytes();
    }

private:
    enum class Style : uint8_t { Unknown, Newlines, Returns };

    bool is_table() const { return rules_.has_header || rules_.has_quotes; }

    // One line with a stray CR, or a whole table whose lines end in CR: only what follows can tell.
    bool is_ambiguous(std::string_view text) const {
        return rules_.has_header && text.size() > 2 && text.find('\n') == text.size() - 1 &&
               text.find('\r') < text.size() - 2;
    }

    // The first line end outside quotes decides, unless those that came with it show it to be a stray CR.
    void find_style(std::string_view text) {
        size_t returns = 0;
        size_t newlines = 0;
        for (size_t index = 0; index < text.size() && (newlines == 0 || returns > 0); ++index) {
            is_in_quotes_ ^= rules_.has_quotes && text[index] == '"';
            if (is_in_quotes_) continue;
            if (text[index] == '\n') ++newlines;
            if (text[index] == '\r' && index + 1 < text.size() && !contains("\r\n", text[index + 1])) ++returns;
        }
        if (returns + newlines == 0) return;
        const bool has_few_newlines = newlines <= (rules_.has_header ? 1 : 0) || (is_table() && newlines < returns);
        style_ = returns > 0 && has_few_newlines ? Style::Returns : Style::Newlines;
    }

    // Those before a newline. Returns the new size.
    static size_t drop_returns(char* text, size_t size) {
        char* const end = text + size;
        const auto find_return = [&](char* from) {
            while ((from = static_cast<char*>(std::memchr(from, '\r', static_cast<size_t>(end - from)))) != nullptr) {
                if (from + 1 != end && from[1] == '\n') return from;
                ++from;
            }
            return end;
        };
        char* target = find_return(text);
        for (char* start = target; start != end;) {
            char* const stop = find_return(++start);
            target = std::copy(start, stop, target);
            start = stop;
        }
        return static_cast<size_t>(target - text);
    }

    // Holds nothing back, so that a record on a pipe is handled when it arrives.
    size_t replace_returns(std::string_view text, char* target) {
        size_t size = 0;
        for (const char byte : text) {
            const bool completes_pair = std::exchange(follows_return_, byte == '\r') && byte == '\n';
            if (!completes_pair) target[size++] = byte == '\r' ? '\n' : byte;
        }
        return size;
    }

    LineEndRules rules_;
    std::unique_ptr<Source> source_;
    Style style_;
    bool is_in_quotes_ = false;
    bool has_seen_return_ = false;
    bool holds_return_ = false;
    bool follows_return_ = false;
};

}  // namespace

std::unique_ptr<Source> with_plain_line_ends(LineEndRules rules, std::unique_ptr<Source> source) {
    return std::make_unique<LineEndSource>(rules, std::move(source));
}

}  // namespace jitawk
