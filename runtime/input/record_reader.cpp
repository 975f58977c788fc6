#include "runtime/input/record_reader.h"

#include "runtime/program/context.h"

namespace jitawk {
namespace {

using Status = RecordRead::Status;

constexpr size_t kFirstRead = size_t{16} << 10;
// Small enough to be in the L2 cache still when its records are used.
constexpr size_t kLargestRead = size_t{128} << 10;
// A regex may look back one character from the start of a record.
constexpr size_t kLookBehind = 4;

std::string_view without_cut_character(std::string_view text) {
    for (size_t back = 1; back <= std::min<size_t>(3, text.size()); ++back) {
        const char byte = text[text.size() - back];
        if (is_continuation(byte)) continue;
        if (static_cast<size_t>(std::countl_one(static_cast<uint8_t>(byte))) > back) text.remove_suffix(back);
        break;
    }
    return text;
}

}  // namespace

void RecordSeparator::choose(Context& context, Text text) {
    ++version;
    if (text.size() == 1 && text.kind() != Kind::Regex) {
        mode = Mode::Byte;
        byte = *text.data();
        return;
    }
    mode = text.size() == 0 ? Mode::Paragraph : Mode::Regex;
    regex = context.regex_cache.get(text.size() == 0 ? "\n\n+" : text.view());
    context.matcher(*regex);  // Reports an invalid regex where it is assigned.
    if (context.options.traditional && mode == Mode::Regex) choose(context, Text::view_of(text.view().substr(0, 1)));
}

size_t RecordSeparator::index(const Scanner& scanner, std::string_view text, Quoting& quoting, size_t base,
                              uint32_t* ends) const {
    return mode == Mode::Csv ? scanner.index_csv_records(text, quoting, static_cast<uint32_t>(base), ends)
                             : scanner.index_byte(text, byte, static_cast<uint32_t>(base), ends);
}

void RecordReader::open(std::unique_ptr<Source> source, const FileSource* file, std::string name) {
    source_ = std::move(source);
    file_ = file;
    name_ = std::move(name);
    buffer_.clear();
    window = {};
    read_size_ = kFirstRead;
    discarded_bytes_ = discarded_lines_ = 0;
    is_at_end_ = has_quoted_newlines_ = false;
    forget_index();
}

void RecordReader::forget_index() {
    window.next = window.last = index_end_ = nullptr;
    indexed_bytes_ = window.position;
    // A program that changes RS for every record must not pay for a long index each time.
    index_step_ = 128;
    quoting_ = {};
}

RecordRead RecordReader::read(Context& context) {
    const RecordSeparator& separator = context.record_separator;
    if (std::exchange(separator_version_, separator.version) != separator.version) forget_index();
    has_failed_ = false;
    if (separator.is_indexed()) return read_indexed(context);
    return separator.mode == RecordSeparator::Mode::Paragraph ? read_paragraph(context) : read_to_match(context);
}

RecordRead RecordReader::read_indexed(Context& context) {
    while (window.next == index_end_) {
        if (indexed_bytes_ == buffer_.size() && !refill(context)) {
            if (quoting_.is_open && !has_failed_) {
                const size_t lines = context.scanner.count_byte(buffer_.view().substr(0, window.position), '\n');
                print_message(context.program, concat("warning: ", name_, ':', discarded_lines_ + lines + 1,
                                                      ": a quote in this record is never closed"));
            }
            const RecordRead rest = read_rest();
            forget_index();
            return rest;
        }
        const std::string_view piece = buffer_.view().substr(indexed_bytes_, index_step_);
        index_step_ = std::min(index_step_ * 4, kLargestRead);
        index_.reserve(piece.size() + kScanSlack);
        window.next = window.last = index_.data();
        index_end_ = index_.data() +
                     context.record_separator.index(context.scanner, piece, quoting_, indexed_bytes_, index_.data());
        indexed_bytes_ += piece.size();
        has_quoted_newlines_ |= quoting_.quoted_newlines > 0;
    }
    const std::string_view text = window.take();
    window.last = window.next;
    return {Status::Record, text, {text.data() + text.size(), 1}};
}

RecordRead RecordReader::read_paragraph(Context& context) {
    do {
        while (unread().starts_with('\n')) ++window.position;
    } while (unread().empty() && refill(context));
    RecordRead result = read_to_match(context);
    if (result.terminator.empty() && result.text.ends_with('\n')) {
        result.terminator = result.text.substr(result.text.size() - 1);
        result.text.remove_suffix(1);
    }
    return result;
}

RecordRead RecordReader::read_to_match(Context& context) {
    Matcher& matcher = context.matcher(*context.record_separator.regex);
    size_t settled = 0;  // No separator begins in this much of the record.
    while (true) {
        const bool may_be_cut = !is_at_end_ && context.encoding == Encoding::Utf8;
        const std::string_view text = may_be_cut ? without_cut_character(buffer_.view()) : buffer_.view();
        size_t undecided = text.size();
        std::optional<Span> match;
        for (size_t from = window.position + settled; from < text.size();
             from += decode(text.substr(from), context.encoding).size) {
            match = matcher.search(text, from, undecided);
            if (!match || !match->empty()) break;
            from = std::exchange(match, std::nullopt)->end;
            if (from == text.size()) break;
        }
        if (match && (is_at_end_ || undecided > match->begin))
            return take(match->begin - window.position, match->end - match->begin);
        if (is_at_end_) return read_rest();
        settled = std::max(undecided, window.position) - window.position;
        const size_t old_size = unread().size();
        refill_to_search_again(context, old_size - settled);
        if (has_failed_ && unread().size() == old_size) return {Status::Error};
    }
}

RecordRead RecordReader::read_rest() {
    if (has_failed_) return {Status::Error};
    return unread().empty() ? RecordRead{Status::End} : take(unread().size(), 0);
}

RecordRead RecordReader::take(size_t size, size_t terminator_size) {
    const std::string_view rest = unread();
    window.position += size + terminator_size;
    return {Status::Record, rest.substr(0, size), rest.substr(size, terminator_size)};
}

void RecordReader::discard_taken(Context& context) {
    if (feeds_record) context.record.detach();
    if (window.position <= kLookBehind) return;
    const size_t count = window.position - kLookBehind;
    if (context.options.csv) discarded_lines_ += context.scanner.count_byte(buffer_.view().substr(0, count), '\n');
    buffer_.assign(buffer_.view().substr(count));
    discarded_bytes_ += count;
    window.position -= count;
    indexed_bytes_ -= std::min(indexed_bytes_, count);
}

bool RecordReader::refill(Context& context) {
    if (is_at_end_ || has_failed_) return false;
    discard_taken(context);
    if (buffer_.size() > Text::kLongest / 2)
        context.fail(concat("a record of ", in_quotes(name_), " is longer than 2 GB"));
    // A long record is read in growing steps, in case each step has to search it again.
    const size_t chunk_bytes = context.options.chunk_bytes;
    const size_t room = std::max(
        {chunk_bytes != 0 && feeds_record ? chunk_bytes : read_size_, buffer_.size() / 2, Source::kSmallestRead});
    char* end = buffer_.prepare(buffer_.spare() > room / 2 + Source::kSmallestRead ? 0 : room);
    window.data = buffer_.data();
    SourceRead result = source_->read(end, std::min(room, buffer_.spare() - 1));
    buffer_.commit(end + result.size);
    if (result.size > read_size_ / 2) read_size_ = std::min(read_size_ * 2, kLargestRead);
    has_failed_ = result.error.has_value();
    if (has_failed_) error_ = std::move(*result.error);
    is_at_end_ = result.size == 0 && !has_failed_;
    return result.size > 0;
}

// A pipe gives little at a time, and searching a long stretch again after each read would take quadratic time.
void RecordReader::refill_to_search_again(Context& context, size_t searched) {
    constexpr int kPatienceMilliseconds = 10;
    const size_t wanted = unread().size() + searched;
    while (refill(context) && searched > kLargestRead && unread().size() < wanted &&
           file_->is_ready(kPatienceMilliseconds)) {}
}

void RecordReader::read_ahead(Context& context, size_t wanted) {
    forget_index();
    while (unread().size() < wanted && refill(context)) {}
}

std::unique_ptr<Source> RecordReader::lend_source(Context& context, Buffer& unread_bytes) {
    unread_bytes.assign(unread());
    discard_taken(context);
    buffer_.truncate(window.position);
    forget_index();
    is_lent_ = true;
    return std::move(source_);
}

void RecordReader::skip(uint64_t bytes, uint64_t lines) {
    discarded_bytes_ += bytes;
    discarded_lines_ += lines;
}

void RecordReader::resume(std::unique_ptr<Source> source, std::string_view unused) {
    source_ = std::move(source);
    is_lent_ = is_at_end_ = false;
    window.position = buffer_.size();
    buffer_.append(unused);
    window.data = buffer_.data();
    forget_index();
}

}  // namespace jitawk
