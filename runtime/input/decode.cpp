#include <iconv.h>
#include <unistd.h>

#include <cerrno>

#include "runtime/program/context.h"

namespace jitawk {
namespace {

class TranscodingSource final : public Source {
public:
    TranscodingSource(std::string encoding, std::unique_ptr<Source> source)
        : encoding_(std::move(encoding)),
          source_(std::move(source)),
          converter_(iconv_open("UTF-8", encoding_.c_str())) {}
    ~TranscodingSource() override {
        if (is_open()) iconv_close(converter_);
    }

    SourceRead read(char* target, size_t capacity) override {
        if (!is_open()) return {0, {{0, concat("the C library's converter for ", encoding_, " is not installed")}}};
        while (true) {
            char* next_in = pending_.data() + position_;
            size_t left_in = pending_.size() - position_;
            char* next_out = target;
            const bool is_invalid =
                iconv(converter_, &next_in, &left_in, &next_out, &capacity) == static_cast<size_t>(-1) &&
                errno == EILSEQ;
            position_ = pending_.size() - left_in;
            if (next_out > target) return {static_cast<size_t>(next_out - target)};
            if (is_invalid) return invalid();
            SourceRead refilled = refill();
            if (refilled.size > 0) continue;
            if (refilled.error) return refilled;
            if (!pending_.empty()) return invalid();
            // Some encodings hold a character back, in case a combining one follows.
            iconv(converter_, nullptr, nullptr, &next_out, &capacity);
            return {static_cast<size_t>(next_out - target)};
        }
    }

private:
    bool is_open() const { return reinterpret_cast<intptr_t>(converter_) != -1; }

    SourceRead invalid() const {
        return {0, {{0, concat("byte ", consumed_ + position_ + 1, " is not valid ", encoding_)}}};
    }

    SourceRead refill() {
        constexpr size_t kStep = size_t{64} << 10;
        pending_.assign(pending_.view().substr(position_));
        consumed_ += std::exchange(position_, 0);
        char* end = pending_.prepare(kStep);
        SourceRead result = source_->read(end, kStep);
        pending_.commit(end + result.size);
        return result;
    }

    std::string encoding_;
    std::unique_ptr<Source> source_;
    iconv_t converter_;
    Buffer pending_;
    size_t position_ = 0;
    uint64_t consumed_ = 0;
};

// Turns CRLF into LF, and if asked, a CR alone too, as old Macintosh programs write.
class LineEndSource final : public Source {
public:
    LineEndSource(std::unique_ptr<Source> source, bool ends_at_return)
        : source_(std::move(source)), ends_at_return_(ends_at_return) {}

    SourceRead read(char* target, size_t capacity) override {
        while (true) {
            const size_t held = holds_return_ ? 1 : 0;
            SourceRead result = source_->read(target + held, capacity - held);
            if (result.error) return result;
            has_seen_return_ = has_seen_return_ || contains({target, result.size}, '\r');
            if (!has_seen_return_) return result;
            if (std::exchange(holds_return_, false)) *target = '\r';
            const size_t size = result.size == 0 ? held : drop_returns({target, result.size + held}, target);
            if (ends_at_return_) std::replace(target, target + size, '\r', '\n');
            if (size > 0 || result.size == 0) return {size};
        }
    }
    bool is_verbatim() const override { return !has_seen_return_ && source_->is_verbatim(); }

private:
    size_t drop_returns(std::string_view text, char* target) {
        holds_return_ = text.back() == '\r';
        if (holds_return_) text.remove_suffix(1);
        size_t size = 0;
        for (size_t start = 0; start < text.size();) {
            const size_t end = std::min(text.find("\r\n", start), text.size());
            if (size != start) std::memmove(target + size, &text[start], end - start);
            size += end - start;
            start = end + 1;
        }
        return size;
    }

    std::unique_ptr<Source> source_;
    bool ends_at_return_;
    bool has_seen_return_ = false;
    bool holds_return_ = false;
};

struct Mark {
    std::string_view bytes;
    std::string_view encoding;
};

constexpr Mark kMarks[] = {{kByteOrderMark, "UTF-8"},
                           {{"\xff\xfe\0\0", 4}, "UTF-32LE"},
                           {{"\0\0\xfe\xff", 4}, "UTF-32BE"},
                           {"\xff\xfe", "UTF-16LE"},
                           {"\xfe\xff", "UTF-16BE"}};

// Text in a Latin script has a zero in every other byte.
std::string_view guess_unmarked_utf16(std::string_view text) {
    constexpr size_t kSample = 16;
    if (text.size() < kSample) return "";
    for (const size_t zero_at : {size_t{1}, size_t{0}}) {
        size_t index = 0;
        while (index < kSample && text[index + zero_at] == 0 && text[index + 1 - zero_at] >= '\t') index += 2;
        if (index == kSample) return zero_at == 1 ? "UTF-16LE" : "UTF-16BE";
    }
    return "";
}

// Looks at the first bytes, and puts in front of the source the filters that they call for.
class DecodingSource final : public Source {
public:
    DecodingSource(const Program& program, std::string name, std::unique_ptr<Source> source)
        : program_(program), options_(program.options), name_(std::move(name)), source_(std::move(source)) {}

    SourceRead read(char* target, size_t capacity) override {
        if (!is_decided_) {
            SourceRead first = read_start(target, capacity);
            if (first.size == 0) return first;
            is_decided_ = true;
            if (!options_.csv && options_.encoding.empty()) {
                advise({target, first.size});
                return first;
            }
            add_filters({target, first.size});
        }
        SourceRead result = source_->read(target, capacity);
        if (checks_utf8_) check_utf8({target, result.size});
        return result;
    }
    bool is_verbatim() const override { return is_decided_ && cut_character_.empty() && source_->is_verbatim(); }

private:
    // Waits for more only while the bytes so far could be the start of a mark.
    SourceRead read_start(char* target, size_t capacity) {
        SourceRead first = source_->read(target, capacity);
        const auto is_cut_short = [&](const Mark& mark) {
            return first.size < mark.bytes.size() && *target != 0 && mark.bytes.starts_with({target, first.size});
        };
        while (first.size > 0 && std::ranges::any_of(kMarks, is_cut_short)) {
            const size_t more = source_->read(target + first.size, capacity - first.size).size;
            if (more == 0) break;
            first.size += more;
        }
        return first;
    }

    static const Mark* find_mark(std::string_view start) {
        const Mark* mark = std::ranges::find_if(kMarks, [&](const Mark& row) { return start.starts_with(row.bytes); });
        return mark == std::end(kMarks) ? nullptr : mark;
    }

    void warn(std::string_view message) const { print_message(program_, concat("warning: ", name_, ' ', message)); }

    void advise(std::string_view start) const {
        const Mark* mark = find_mark(start);
        const size_t newline = start.find('\n');
        const bool has_crlf = newline != std::string_view::npos && newline > 0 && start[newline - 1] == '\r';
        if ((mark != nullptr && mark->encoding != "UTF-8") || !guess_unmarked_utf16(start).empty()) {
            if (program_.notices.take(Notice::Utf16))
                warn(concat("looks like ", mark != nullptr ? mark->encoding : "UTF-16",
                            "; give --encoding=auto to decode it"));
        } else if ((mark != nullptr || has_crlf) && isatty(STDERR_FILENO) != 0 &&
                   program_.notices.take(Notice::WindowsText)) {
            warn(concat(has_crlf ? "has CRLF line ends" : "starts with a byte-order mark",
                        ", kept as data; --encoding=auto removes them"));
        }
    }

    void add_filters(std::string_view start) {
        const bool is_automatic = options_.encoding.empty() || options_.encoding == "auto";
        std::string_view encoding = is_automatic ? guess_unmarked_utf16(start) : options_.encoding;
        if (const Mark* mark = find_mark(start); mark != nullptr) {
            encoding = mark->encoding;
            start.remove_prefix(mark->bytes.size());
        }
        source_ = with_prefix(start, std::move(source_));
        if (is_automatic && (encoding.empty() || encoding == "UTF-8")) {
            checks_utf8_ = options_.header;
        } else {
            source_ = std::make_unique<TranscodingSource>(std::string(encoding), std::move(source_));
        }
        const bool has_only_returns = !contains(start, '\n') && contains(start.substr(0, start.size() - 1), '\r');
        source_ = std::make_unique<LineEndSource>(std::move(source_),
                                                  has_only_returns && (options_.header || options_.encoding == "auto"));
    }

    // A character may straddle two reads, so its first bytes wait in `cut_character_`.
    void check_utf8(std::string_view text) {
        const bool is_end = text.empty();
        while (!cut_character_.empty() && !text.empty() && is_continuation(text.front())) {
            cut_character_.append(text.front());
            text.remove_prefix(1);
        }
        if (text.empty() && !is_end) return;
        size_t last = text.size();
        while (last > 0 && text.size() - last < 4 && !is_ascii(text[last - 1])) {
            if (!is_continuation(text[--last])) break;
        }
        checks_utf8_ = is_valid_utf8(cut_character_.view()) && is_valid_utf8(text.substr(0, last));
        cut_character_.assign(text.substr(last));
        if (!checks_utf8_ && program_.notices.take(Notice::NotUtf8)) {
            warn("is not UTF-8; name its encoding, as in --encoding=windows-1252");
        }
    }

    const Program& program_;
    const RunOptions& options_;
    std::string name_;
    std::unique_ptr<Source> source_;
    bool is_decided_ = false;
    bool checks_utf8_ = false;
    Buffer cut_character_;
};

}  // namespace

std::unique_ptr<Source> decoded(const Program& program, std::string name, std::unique_ptr<Source> source) {
    return std::make_unique<DecodingSource>(program, std::move(name), std::move(source));
}

}  // namespace jitawk
