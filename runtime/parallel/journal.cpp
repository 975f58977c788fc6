#include "runtime/parallel/journal.h"

#include <ranges>

namespace jitawk {

void Journal::grow() {
    const size_t size = page_.entries().size();
    page_.storage.reserve(std::max<size_t>(2 * size, 64));
    page_.next = page_.storage.data() + size;
    page_.limit = page_.storage.data() + page_.storage.capacity();
}

void Journal::save_element(Heap& heap, Array& array, Key key, const Value* old, Access access) {
    const Saved saved = old == nullptr                                                     ? Saved::Absence
                        : access == Access::Append && old->is_counted() && old->has_text() ? Saved::Size
                                                                                           : Saved::Whole;
    if (key.form() == Key::kLong) key.low = heap.copy(key.long_text()).payload;
    page_.elements.push_back({&array, key, old != nullptr ? *old : Value(), saved});
    if (saved == Saved::Whole) heap.keep(*old);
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

void Journal::forget(Heap& heap, Page& page) {
    for (const Packed& entry : page.entries().first(page.has_counted ? page.entries().size() : 0)) {
        if (entry.saved() == Saved::Whole) heap.release(entry.old);
    }
    for (const Element& element : page.elements) {
        if (element.saved == Saved::Whole) heap.release(element.old);
        if (element.key.form() == Key::kLong) heap.release(owner_of_long_key(element.key));
    }
    page.next = page.storage.data();
    page.elements.clear();
    page.has_counted = false;
}

void Journal::restore(Heap& heap, Value& place, Value old, Saved saved) {
    if (saved == Saved::Bits) place = old;
    if (saved == Saved::Whole) heap.release(std::exchange(place, old));
    if (saved == Saved::Absence) heap.release(std::exchange(place, Value::of_kind(Kind::Absent)));
    if (saved != Saved::Size) return;
    // What was learnt of the text at its full size no longer holds.
    place.tag = old.tag;
    header_of(place).is_measured = header_of(place).is_parsed = false;
}

// Subarrays come first, while they are sure to exist.
void Journal::undo(Heap& heap, const Page& page) {
    for (const Element& element : std::views::reverse(page.elements)) {
        if (element.saved == Saved::Absence) {
            element.array->take_back(element.key);
        } else {
            restore(heap, element.array->at(element.key), element.old, element.saved);
        }
        if (element.key.form() == Key::kLong) heap.release(owner_of_long_key(element.key));
    }
    for (const Packed& entry : std::views::reverse(page.entries())) {
        auto* place = std::bit_cast<Value*>(entry.place - static_cast<uintptr_t>(entry.saved()));
        restore(heap, *place, entry.old, entry.saved());
        if (entry.saved() == Saved::Absence) reinterpret_cast<ShardCell*>(place)->birth = entry.old.payload;
    }
}

void Journal::undo_from(Heap& heap, uint64_t chunk) {
    earlier_pages_.push_back(std::exchange(page_, {}));
    for (Page& page : std::views::reverse(earlier_pages_)) page.chunk >= chunk ? undo(heap, page) : forget(heap, page);
    earlier_pages_.clear();
}

}  // namespace jitawk
