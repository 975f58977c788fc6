#include "runtime/parallel/ranges.h"

#include <unistd.h>

namespace jitawk {

size_t Cutting::find_next(std::string_view text, size_t from, size_t marks) const {
    if (is_searched) return search->find_end(text, from);
    for (size_t end = 0; (end = text.find(separator, from) + 1) != 0; from = end) {
        marks += count_marks(text.substr(from, end - from));
        if (marks % period == 0) return end;
    }
    return 0;
}

size_t Cutting::find_last_but_one(std::string_view text) const {
    // A search can only go forward, so it looks at more and more of the end.
    for (size_t size = 64; is_searched; size *= 2) {
        const size_t from = text.size() - std::min(size, text.size());
        const size_t end = search->find_end(text, from);
        if (end != 0 && search->find_end(text, end - 1) != 0) return end;
        if (from == 0) return 0;
    }
    size_t marks = count_marks(text);
    for (bool has_seen_last = false;;) {
        const size_t end = text.rfind(separator) + 1;
        if (end == 0) return 0;
        marks -= count_marks(text.substr(end));
        if (marks % period == 0 && std::exchange(has_seen_last, true)) return end;
        marks -= mark == separator ? 1 : 0;
        text = text.substr(0, end - 1);
    }
}

std::unique_ptr<Ranges> Ranges::make(Layout layout, Source& source, int descriptor, uint64_t file_size,
                                     std::string_view unread) {
    const std::string_view lead = unread.substr(0, unread.rfind(layout.cutting.separator) + 1);
    const std::optional<size_t> distance = source.distance_back(unread.substr(lead.size()));
    const off_t offset = lseek(descriptor, 0, SEEK_CUR);
    if (!distance || offset < 0 || static_cast<uint64_t>(offset) - *distance >= file_size) return nullptr;
    return std::make_unique<Ranges>(layout, source, descriptor, static_cast<uint64_t>(offset) - *distance, file_size,
                                    lead);
}

Ranges::Ranges(Layout layout, Source& source, int descriptor, uint64_t start, uint64_t file_size, std::string_view lead)
    : layout_(layout),
      source_(source),
      descriptor_(descriptor),
      start_(start),
      file_size_(file_size),
      count_((file_size - start - 1) / layout.range_bytes + (layout.takes_end ? 1 : 0)),
      lead_(concat(layout.cutting.is_searched && layout.is_within_file ? " " : "", lead)),
      lead_begin_(lead_.size() - lead.size()),
      marks_(layout.cutting.count_marks(lead_.view())) {}

// The range before was begun earlier, so the wait is short.
size_t Ranges::count_marks_before(uint64_t number, size_t own_marks) {
    if (layout_.cutting.period == 1) return 0;
    for (uint64_t counted = 0; (counted = counted_) != number;) counted_.wait(counted);
    const size_t before = std::exchange(marks_, marks_ + own_marks);
    ++counted_;
    counted_.notify_all();
    return before;
}

bool Ranges::read_up_to(Buffer& bytes, uint64_t offset, size_t size) const {
    size = std::min(size, file_size_ - offset);
    while (bytes.size() < size) {
        if (!read_more_at(descriptor_, static_cast<off_t>(offset), size, bytes)) return false;
    }
    return true;
}

std::optional<size_t> Ranges::find_end(const Cutting& cutting, Buffer& bytes, uint64_t offset, size_t last_byte,
                                       size_t marks) const {
    for (size_t overrun = 4096; overrun <= kLongestSharedRecord; overrun *= 4) {
        const size_t end = cutting.find_next(bytes.view(), last_byte, marks);
        if (end != 0 && offset + end < file_size_) return end;
        if (offset + bytes.size() == file_size_) return layout_.takes_end ? std::optional(bytes.size()) : std::nullopt;
        if (!read_up_to(bytes, offset, last_byte + overrun)) break;
    }
    return std::nullopt;
}

// A range is read from the byte before it, which tells whether a record begins with it. Its own last byte does so for
// the next, and its marks are counted up to there.
std::optional<Ranges::Run> Ranges::read(uint64_t number, Buffer& bytes, const SeparatorSearch* search) {
    const Cutting cutting = layout_.cutting.with(search);
    constexpr size_t kUsualOverrun = 1024;
    const size_t back = number == 0 ? 0 : 1;
    const uint64_t first_offset = start_ + number * layout_.range_bytes - back;
    bytes.clear();
    const size_t first =
        number == 0 ? 0 : room_to_skip(bytes.prepare(layout_.range_bytes + 2 * kUsualOverrun), first_offset);
    bytes.truncate(first);
    const uint64_t offset = first_offset - first;  // For the start of `bytes`.
    const size_t last_byte = first + std::min<uint64_t>(back + layout_.range_bytes, file_size_ - first_offset) - 1;
    const bool is_read = read_up_to(bytes, offset, last_byte + kUsualOverrun);
    const std::string_view own = bytes.view().substr(0, last_byte);
    const size_t own_marks = cutting.count_marks(own.substr(first));
    const size_t marks = count_marks_before(number, own_marks);
    if (!is_read) return std::nullopt;
    // A match may end well after the range that it begins in.
    const std::optional<size_t> begin = number == 0           ? 0
                                        : cutting.is_searched ? find_end(cutting, bytes, offset, first, 0)
                                                              : cutting.find_next(own, first, marks);
    // A range within a long record has nothing to do, and need not find where that ends.
    if (number > 0 && begin == 0) return Run{bytes.size()};
    const std::optional<size_t> end = find_end(cutting, bytes, offset, last_byte, marks + own_marks);
    if (!begin || !end || *end < *begin) return std::nullopt;
    const std::optional<size_t> size = source_.decode_range(bytes.data() + *begin, *end - *begin);
    if (!size || (cutting.is_searched && *size != *end - *begin)) return std::nullopt;
    if (!cutting.is_searched) bytes.truncate(*begin + *size);
    const size_t overrun = bytes.size() - (*begin + *size);
    if (number > 0) return Run{*begin, offset + *begin, offset + *end, overrun};
    lead_.append(bytes.view());
    bytes.swap(lead_);
    return Run{lead_begin_, 0, offset + *end, overrun};
}

void Ranges::resume_at(uint64_t file_end) const {
    lseek(descriptor_, static_cast<off_t>(file_end), SEEK_SET);
    source_.drop_held_bytes();
}

}  // namespace jitawk
