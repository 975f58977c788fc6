#include "runtime/parallel/journal.h"

#include <ranges>

namespace jitawk {

void Journal::grow() {
    const size_t size = page_.entries().size();
    page_.storage.reserve(std::max<size_t>(2 * size, 64));
    page_.next = page_.storage.data() + size;
    page_.limit = page_.storage.data() + page_.storage.capacity();
}

void Journal::save_element(Heap& heap, Array& array, Key key, Value old, Access access) {
    save(nullptr, old, access);
    add(&array, std::bit_cast<Value>(keep_key(heap, key)), Saved::Element);
}

void Journal::begin_chunk(Heap& heap, uint64_t chunk, uint64_t committed) {
    earlier_pages_.push_back(std::exchange(page_, {}));
    for (; !earlier_pages_.empty() && earlier_pages_.front().chunk < committed; earlier_pages_.pop_front())
        forget(heap, spare_pages_.emplace_back(std::move(earlier_pages_.front())));
    if (!spare_pages_.empty()) {
        page_ = std::move(spare_pages_.back());
        spare_pages_.pop_back();
    }
    page_.chunk = chunk;
}

void Journal::release_key(Heap& heap, const Entry& entry) {
    const auto key = std::bit_cast<Key>(entry.old);
    if (entry.saved() >= Saved::Element && key.form() == Key::kLong) heap.release(owner_of_long_key(key));
}

void Journal::forget(Heap& heap, Page& page) {
    for (const Entry& entry : page.entries().first(page.has_counted ? page.entries().size() : 0))
        entry.saved() == Saved::Whole ? heap.release(entry.old) : release_key(heap, entry);
    page.next = page.storage.data();
    page.has_counted = false;
}

void Journal::undo(Heap& heap, const Page& page) {
    Value* element = nullptr;
    Cell* unboxed = nullptr;  // In place of that.
    for (const Entry& entry : std::views::reverse(page.entries())) {
        if (entry.place<Value>() == nullptr && unboxed != nullptr) unboxed->set_number(entry.old);
        Value* const place = entry.place<Value>() != nullptr ? entry.place<Value>() : element;
        if (place == nullptr) continue;  // It is unboxed, or memory ran out between the two entries.
        switch (entry.saved()) {
        case Saved::Whole: heap.release(std::exchange(*place, entry.old)); break;
        case Saved::Size:
            // What was learnt of the text at its full size no longer holds.
            place->tag = entry.old.tag;
            header_of(*place).is_measured = header_of(*place).is_parsed = false;
            break;
        case Saved::Absence:
            heap.release(entry.place<ShardCell>()->cell.value());
            entry.place<ShardCell>()->cell.make_absent(Cells::Boxed);
            entry.place<ShardCell>()->birth = entry.old.payload;
            break;
        case Saved::Bits: std::memcpy(place, &entry.old, sizeof entry.old); break;
        case Saved::Element:
            unboxed = entry.place<Array>()->find_cell(std::bit_cast<Key>(entry.old));
            element =
                entry.place<Array>()->cells() == Cells::Boxed ? &std::exchange(unboxed, nullptr)->value() : nullptr;
            break;
        case Saved::MissingElement: entry.place<Array>()->take_back(std::bit_cast<Key>(entry.old)); break;
        }
        release_key(heap, entry);
    }
}

void Journal::undo_from(Heap& heap, uint64_t chunk) {
    earlier_pages_.push_back(std::exchange(page_, {}));
    for (Page& page : std::views::reverse(earlier_pages_)) page.chunk >= chunk ? undo(heap, page) : forget(heap, page);
    earlier_pages_.clear();
}

}  // namespace jitawk
