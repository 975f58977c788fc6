#include <unistd.h>

#include "runtime/io/compression.h"
#include "runtime/io/containers.h"
#include "runtime/support/strings.h"
#include "runtime/text/encoding.h"

namespace jitawk {
namespace {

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
    DecodingSource(const Decoding& decoding, const Messages& messages, std::string name, std::unique_ptr<Source> source)
        : decoding_(decoding), messages_(messages), name_(std::move(name)), source_(std::move(source)) {}

    SourceRead read(char* target, size_t capacity) override {
        SourceRead result = read_decoded(target, capacity);
        if (is_misread({target, result.size}) && messages_.take(Notice::MultibyteLocale)) {
            warn(concat("is read as bytes, though the locale's encoding is ", decoding_.misread_encoding,
                        ", so a separator or regex may match inside a character; give --encoding=",
                        decoding_.misread_encoding));
        }
        return result;
    }

    SourceRead read_decoded(char* target, size_t capacity) {
        if (!is_decided_) {
            // The reader may ask for less than it takes to know an archive.
            constexpr size_t kTellingBytes = 512;
            const bool is_plain = !decoding_.is_text && !decoding_.has_header && decoding_.encoding.empty();
            Buffer own;
            char* start = is_plain || capacity >= kTellingBytes ? target : own.prepare(kTellingBytes);
            SourceRead first = read_start(start, start == target ? capacity : kTellingBytes);
            if (first.size == 0) return first;
            const std::string_view bytes(start, first.size);
            const bool is_table = decoding_.is_text || decoding_.has_header;
            if (auto refusal =
                    is_table ? describe_container(bytes, name_ == "standard input" ? "FILE" : name_) : std::nullopt)
                return {0, {{0, *refusal}}};
            is_decided_ = true;
            if (decoding_.warns_of_compression) warn_if_compressed(bytes);
            if (is_plain) {
                advise(bytes);
                return first;
            }
            add_filters(bytes);
        }
        SourceRead result = source_->read(target, capacity);
        if (checks_utf8_ && !result.error) check_utf8({target, result.size});
        return result;
    }
    std::optional<size_t> distance_back(std::string_view tail) const override {
        return is_decided_ ? source_->distance_back(tail) : std::nullopt;
    }
    std::optional<size_t> decode_range(char* text, size_t size) const override {
        if (checks_utf8_ && !messages_.is_given(Notice::NotUtf8) && !is_valid_utf8({text, size})) return std::nullopt;
        return is_misread({text, size}) ? std::nullopt : source_->decode_range(text, size);
    }
    void drop_held_bytes() override {
        cut_character_.clear();
        source_->drop_held_bytes();
    }

private:
    bool is_misread(std::string_view text) const {
        return !decoding_.misread_encoding.empty() && !messages_.is_given(Notice::MultibyteLocale) &&
               !is_all_ascii(text);
    }

    // Waits for more only while the bytes so far could be the start of a mark.
    SourceRead read_start(char* target, size_t capacity) {
        SourceRead first = source_->read(target, capacity);
        const auto is_cut_short = [&](const Mark& mark) {
            return first.size < mark.bytes.size() && *target != 0 && mark.bytes.starts_with({target, first.size});
        };
        while (first.size > 0 && std::ranges::any_of(kMarks, is_cut_short)) {
            SourceRead more = source_->read(target + first.size, capacity - first.size);
            if (more.size == 0) {
                source_ = with_interruption(std::move(more), std::move(source_));
                break;
            }
            first.size += more.size;
        }
        return first;
    }

    static const Mark* find_mark(std::string_view start) {
        const Mark* mark = std::ranges::find_if(kMarks, [&](const Mark& row) { return start.starts_with(row.bytes); });
        return mark == std::end(kMarks) ? nullptr : mark;
    }

    void warn(std::string_view message) const { messages_.print(concat("warning: ", name_, ' ', message)); }

    void warn_if_compressed(std::string_view start) const {
        const Compression* compression = compression_by_bytes(start);
        if (compression == nullptr || !messages_.take(Notice::Compressed)) return;
        warn(concat("looks like ", compression->name, " data, but is read as text; ",
                    compression->make_codec != nullptr ? "give --decompress, or " : "", "pipe it through '",
                    compression->name, " -dc'"));
    }

    void advise(std::string_view start) const {
        const Mark* mark = find_mark(start);
        const size_t newline = start.find('\n');
        const bool has_crlf = newline != std::string_view::npos && newline > 0 && start[newline - 1] == '\r';
        if ((mark != nullptr && mark->encoding != "UTF-8") || !guess_unmarked_utf16(start).empty()) {
            if (messages_.take(Notice::Utf16))
                warn(concat("looks like ", mark != nullptr ? mark->encoding : "UTF-16",
                            "; give --encoding=auto to decode it"));
        } else if ((mark != nullptr || has_crlf) && isatty(STDERR_FILENO) != 0 && messages_.take(Notice::WindowsText)) {
            warn(concat(has_crlf ? "has CRLF line ends" : "starts with a byte-order mark",
                        ", kept as data; --encoding=auto removes them"));
        }
    }

    void add_filters(std::string_view start) {
        const bool is_automatic = decoding_.encoding.empty() || decoding_.encoding == "auto";
        std::string_view encoding = is_automatic ? guess_unmarked_utf16(start) : decoding_.encoding;
        if (const Mark* mark = find_mark(start); mark != nullptr) {
            encoding = mark->encoding;
            start.remove_prefix(mark->bytes.size());
        }
        source_ = with_prefix(start, std::move(source_));
        if (is_automatic && (encoding.empty() || encoding == "UTF-8")) {
            checks_utf8_ = decoding_.has_header;
        } else {
            source_ = transcoded(std::string(encoding), std::move(source_));
        }
        if (decoding_.keeps_line_ends) return;
        source_ = with_plain_line_ends({.allows_returns = decoding_.has_header || decoding_.encoding == "auto",
                                        .has_header = decoding_.has_header,
                                        .has_quotes = decoding_.is_csv},
                                       std::move(source_));
        if (decoding_.has_json_values) source_ = with_json_value_ends(std::move(source_));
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
        if (!checks_utf8_ && messages_.take(Notice::NotUtf8)) {
            warn("is not UTF-8; name its encoding, as in --encoding=windows-1252");
        }
    }

    Decoding decoding_;
    const Messages& messages_;
    std::string name_;
    std::unique_ptr<Source> source_;
    bool is_decided_ = false;
    bool checks_utf8_ = false;
    Buffer cut_character_;
};

}  // namespace

std::unique_ptr<Source> decoded(const Decoding& decoding, const Messages& messages, std::string name,
                                std::unique_ptr<Source> source) {
    return std::make_unique<DecodingSource>(decoding, messages, std::move(name), std::move(source));
}

}  // namespace jitawk
