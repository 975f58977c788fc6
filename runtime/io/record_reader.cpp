#include "runtime/io/record_reader.h"

#include <unistd.h>

#include "runtime/io/csv.h"

namespace jitawk {
namespace {

using Status = RecordRead::Status;

constexpr size_t kFirstRead = size_t{16} << 10;
// Small enough to be in the L2 cache still when its records are used.
constexpr size_t kLargestRead = size_t{128} << 10;
constexpr std::string_view kHarmfulQuote =
    "that does not begin its field has joined two lines, or fails to protect a separator";
// A regex may look back one character from the start of a record.
constexpr size_t kLookBehind = 4;

}  // namespace

std::string_view without_cut_character(std::string_view text, Encoding encoding) {
    if (encoding != Encoding::Utf8) return text;
    for (size_t back = 1; back <= std::min<size_t>(3, text.size()); ++back) {
        const char byte = text[text.size() - back];
        if (is_continuation(byte)) continue;
        if (static_cast<size_t>(std::countl_one(static_cast<uint8_t>(byte))) > back) text.remove_suffix(back);
        break;
    }
    return text;
}

std::optional<Span> find_separator(Matcher& matcher, std::string_view text, size_t from, Encoding encoding,
                                   size_t& undecided, SearchMemory& memory) {
    for (; from < text.size(); from += decode(text.substr(from), encoding).size) {
        const std::optional<Span> match = matcher.search(text, from, undecided, memory);
        if (!match || !match->empty()) return match;
        from = match->end;
        if (from == text.size()) break;
    }
    return std::nullopt;
}

void RecordSeparator::choose(Text text, RegexCache& regexes) {
    ++version;
    if (text.size() == 1 && text.kind() != Kind::Regex) {
        mode = Mode::Byte;
        byte = *text.data();
        return;
    }
    mode = text.size() == 0 ? Mode::Paragraph : Mode::Regex;
    regex = regexes.get(text.size() == 0 ? "\n\n+" : text.view());
}

size_t RecordSeparator::index(const Scanner& scanner, std::string_view text, Quoting& quoting, size_t base,
                              uint32_t* ends) const {
    checks::count(checks::Work::Scanned, text.size());
    return mode == Mode::Csv ? scanner.index_csv_records(text, csv, quoting, static_cast<uint32_t>(base), ends)
                             : scanner.index_byte(text, byte, static_cast<uint32_t>(base), ends);
}

void RecordReader::open(std::unique_ptr<Source> source, const FileSource* file, std::string name) {
    source_ = std::move(source);
    file_ = file;
    name_ = std::move(name);
    buffer_.clear();
    window = {};
    noted_record_ = {};
    read_size_ = kFirstRead;
    discarded_bytes_ = discarded_lines_ = 0;
    is_at_end_ = has_failed_ = false;
    forget_index();
}

void RecordReader::open_lent(const FileSource* file, std::string name) {
    open(nullptr, file, std::move(name));
    is_lent_ = true;
}

void RecordReader::replace_window(RecordWindow other) {
    window = other;
    window_start_ = other.position;
    noted_record_ = {other.position, other.is_empty() ? other.position : size_t{*other.next} + 1};
    ++edition;
}

void RecordReader::rewind_to(uint64_t offset) {
    is_holding_ = false;
    forget_index();
    noted_record_.end = indexed_bytes_ = window.position = offset - discarded_bytes_;
    is_cut_off_ = false;
}

Span RecordReader::last_record() const {
    if (window.position <= noted_record_.end || window.next == nullptr)
        return {std::min(noted_record_.begin, window.position), window.position};
    return {size_t{window.next[-2]} + 1, window.position};
}

uint64_t RecordReader::count_lines_before(size_t position) const {
    const auto count = [&](std::string_view text) { return rules_.scanner.count_byte(text, '\n'); };
    if (window.data == nullptr || window.data == buffer_.data())
        return discarded_lines_ + count(buffer_.view().substr(0, position));
    return discarded_lines_ + count(buffer_.view()) + count({window.data + window_start_, window.data + position});
}

// Under --json a record begins with the blank lines before its value.
uint64_t RecordReader::line_of_last_record() const {
    Span record = last_record();
    while (record.begin + 1 < record.end && is_space(window.data[record.begin])) ++record.begin;
    return count_lines_before(record.begin) + 1;
}

void RecordReader::forget_index() {
    noted_record_ = last_record();
    search_memory_ = {};
    window.next = window.last = window.indexed_end = index_end_ = nullptr;
    ++edition;
    indexed_bytes_ = window.position;
    // A program that changes RS for every record must not pay for a long index each time.
    index_step_ = 128;
    quoting_ = {};
    indexed_lines_.reset();
}

RecordRead RecordReader::read() {
    if (std::exchange(separator_version_, separator_.version) != separator_.version) forget_index();
    if (separator_.is_indexed()) return read_indexed();
    return separator_.mode == RecordSeparator::Mode::Paragraph ? read_paragraph() : read_to_match();
}

void RecordReader::warn_of_quote(size_t record_start, std::string_view problem) const {
    rules_.messages.print(concat("warning: ", name_ == "-" ? "standard input" : name_, ':',
                                 count_lines_before(record_start) + 1, ": a quote ", problem));
}

void RecordReader::index_more() {
    const std::string_view piece = buffer_.view().substr(indexed_bytes_, index_step_);
    index_step_ = std::min(index_step_ * 4, kLargestRead);
    index_.reserve(piece.size() + kScanSlack);
    window.next = window.last = index_.data();
    window.indexed_end = nullptr;
    ++edition;
    const size_t quoted_before = quoting_.quoted_newlines;
    index_end_ = index_.data() + separator_.index(rules_.scanner, piece, quoting_, indexed_bytes_, index_.data());
    indexed_bytes_ += piece.size();
    // The first record may have begun in earlier pieces, and must not be tested again with each.
    const std::string_view indexed_text = unread().substr(0, indexed_bytes_ - window.position);
    window.ascii_bit =
        indexed_text.size() <= 2 * piece.size() && rules_.is_marked_ascii(indexed_text) ? Value::kAsciiBit : 0;
    if (indexed_lines_) *indexed_lines_ += indexed().size() + quoting_.quoted_newlines - quoted_before;
    has_quoted_newlines_ |= quoting_.quoted_newlines > 0;
    for (RecordWindow records = indexed();
         !records.is_empty() && separator_.may_need_warning(quoting_, rules_.messages);) {
        const size_t start = records.position;
        if (has_harmful_quote(records.take(), separator_.csv) && rules_.messages.take(Notice::StrayQuote))
            warn_of_quote(start, kHarmfulQuote);
    }
}

// Under --header an open quote in the main input is an error, which the table's format reports.
RecordRead RecordReader::read_last() {
    if (quoting_.is_open() && !has_failed_ && !(separator_.csv.is_lenient && borrower != nullptr)) {
        warn_of_quote(window.position, "in this record is never closed");
    } else if (separator_.may_need_warning(quoting_, rules_.messages) && has_harmful_quote(unread(), separator_.csv) &&
               rules_.messages.take(Notice::StrayQuote)) {
        warn_of_quote(window.position, kHarmfulQuote);
    }
    const RecordRead rest = read_rest();
    forget_index();
    return rest;
}

RecordRead RecordReader::read_indexed() {
    while (window.next == index_end_) {
        noted_record_ = last_record();
        if (indexed_bytes_ == buffer_.size() && !refill()) return read_last();
        index_more();
    }
    const size_t size = *window.next++ - window.position;
    window.last = window.next;
    return take(size, 1);
}

RecordRead RecordReader::read_paragraph() {
    do {
        while (unread().starts_with('\n')) ++window.position;
    } while (unread().empty() && refill());
    RecordRead result = read_to_match();
    if (result.terminator.empty() && result.text.ends_with('\n')) {
        result.terminator = result.text.substr(result.text.size() - 1);
        result.text.remove_suffix(1);
        is_cut_off_ = false;
    }
    return result;
}

RecordRead RecordReader::read_to_match() {
    Matcher& matcher = separator_.regex->matcher(rules_.ignores_case);
    size_t settled = 0;  // No separator begins in this much of the record.
    while (true) {
        const std::string_view text =
            is_at_end_ ? buffer_.view() : without_cut_character(buffer_.view(), rules_.encoding);
        size_t undecided = text.size();
        const std::optional<Span> match =
            find_separator(matcher, text, window.position + settled, rules_.encoding, undecided, search_memory_);
        if (match && (is_at_end_ || undecided > match->begin))
            return take(match->begin - window.position, match->end - match->begin);
        if (is_at_end_) return read_rest();
        settled = std::max(undecided, window.position) - window.position;
        const size_t old_size = unread().size();
        refill_to_search_again(old_size - settled);
        if (has_failed_ && unread().size() == old_size)
            return match && error_.follows_whole_text ? take(match->begin - window.position, match->end - match->begin)
                                                      : read_rest();
    }
}

RecordRead RecordReader::read_rest() {
    if (has_failed_ && (unread().empty() || !error_.follows_whole_text)) return {Status::Error};
    return unread().empty() ? RecordRead{Status::End} : take(unread().size(), 0);
}

RecordRead RecordReader::take(size_t size, size_t terminator_size) {
    const std::string_view rest = unread();
    noted_record_ = {window.position, window.position + size + terminator_size};
    window.position = noted_record_.end;
    is_cut_off_ = terminator_size == 0;
    return {Status::Record, rest.substr(0, size), rest.substr(size, terminator_size)};
}

// The index has counted most of them, if its records are lines.
void RecordReader::count_discarded_lines(size_t size) {
    const auto count = [&](size_t begin, size_t end) {
        return rules_.scanner.count_byte(buffer_.view().substr(begin, end - begin), '\n');
    };
    const bool is_indexed = size <= indexed_bytes_ && separator_.is_indexed() && separator_.byte == '\n';
    const size_t kept = is_indexed ? count(size, indexed_bytes_) : 0;
    discarded_lines_ += is_indexed && indexed_lines_ ? *indexed_lines_ - kept : count(0, size);
    indexed_lines_ = is_indexed ? std::optional(kept) : std::nullopt;
}

void RecordReader::discard_taken() {
    if (borrower != nullptr) borrower->detach();
    const size_t kept = kLookBehind + room_to_skip(buffer_.data() + kLookBehind, discarded_bytes_ + window.position);
    if (window.position <= kept || is_holding_) return;
    const size_t count = window.position - kept;
    if (options_.csv || options_.has_column_names()) count_discarded_lines(count);
    buffer_.assign(buffer_.view().substr(count));
    discarded_bytes_ += count;
    window.position -= count;
    noted_record_ = {window.position, window.position};
    indexed_bytes_ -= std::min(indexed_bytes_, count);
}

bool RecordReader::refill() {
    search_memory_ = {};
    if (is_at_end_ || has_failed_) return false;
    discard_taken();
    if (buffer_.size() > Text::kLongest / 2)
        rules_.reporter.fail(concat("a record of ", in_quotes(name_), " is longer than 2 GB"));
    // A long record is read in growing steps, in case each step has to search it again.
    const size_t chunk_bytes = options_.chunk_bytes;
    const size_t room = std::max({chunk_bytes != 0 && borrower != nullptr ? chunk_bytes : read_size_,
                                  buffer_.size() / 2, Source::kSmallestRead});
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
void RecordReader::refill_to_search_again(size_t searched) {
    constexpr std::chrono::milliseconds kPatience{10};
    const size_t wanted = unread().size() + searched;
    while (refill() && searched > kLargestRead && unread().size() < wanted &&
           (file_ == nullptr || file_->is_ready(kPatience))) {}
}

void RecordReader::give_back_standard_input() {
    if (!source_ || file_->descriptor() != STDIN_FILENO) return;
    if (const size_t distance = source_->distance_back(unread()).value_or(0))
        lseek(STDIN_FILENO, -static_cast<off_t>(distance), SEEK_CUR);
}

std::unique_ptr<Source> RecordReader::lend_source(Buffer& unread_bytes) {
    unread_bytes.assign(unread());
    discard_taken();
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
    // A regex must not take the middle of a file for its start.
    if (buffer_.empty() && discarded_bytes_ > 0) {
        buffer_.append(' ');
        --discarded_bytes_;
    }
    window.position = buffer_.size();
    noted_record_ = {window.position, window.position};
    buffer_.append(unused);
    window.data = buffer_.data();
    forget_index();
}

}  // namespace jitawk
