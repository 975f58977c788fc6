// What a shard has changed for chunks that are not committed yet, so that it can take that back.
//
// Anything may still stop a chunk: a warning, an error or `exit`, in any later step. The serial run then does the chunk
// again, from the state before it.
#pragma once

#include <deque>

#include "runtime/value/array.h"

namespace jitawk {

// An element of a sharded array.
struct ShardCell {
    static constexpr uint64_t kWasInArray = 1;

    static constexpr size_t size_for(Cells cells) { return sizeof birth + bytes_of(cells); }
    bool is_absent() const { return cell.is_absent(); }
    bool is_new() const { return birth > kWasInArray && !is_absent(); }

    // Whether the serial run's array has the key; and above that bit, when this shard last created it, if it has.
    uint64_t birth;
    Cell cell;  // A boxed one goes on after it.
};

// What is about to be done to a variable or an element.
enum class Access : uint8_t {
    Read,
    Settle,  // As Read, where that may decide whether it is an array.
    Write,
    Append,
};

class Journal {
public:
    void begin_chunk(Heap& heap, uint64_t chunk, uint64_t committed);
    void undo_from(Heap& heap, uint64_t chunk);

    // Holding on to a text would make each append copy it, so for that its size is enough.
    [[gnu::always_inline]] void save(Value* place, Value old, Access access) {
        if (!old.is_counted()) return add(place, old, Saved::Whole);
        if (access == Access::Append && old.has_text()) return add(place, old, Saved::Size);
        ++header_of(old).references;
        page_.has_counted = true;
        add(place, old, Saved::Whole);
    }
    // An unboxed element and its birth are two plain words.
    [[gnu::always_inline]] void save(ShardCell& element, Cells cells, Access access) {
        if (cells == Cells::Unboxed) return add(&element, std::bit_cast<Value>(element), Saved::Bits);
        if (element.is_absent()) return add(&element, {element.birth, 0}, Saved::Absence);
        save(&element.cell.value(), element.cell.value(), access);
    }
    // For a variable that owns nothing.
    void save_bits(Value& variable) { add(&variable, variable, Saved::Bits); }
    // These are for an element of an ordinary array, which may move.
    void save_element(Heap& heap, Array& array, Key key, Value old, Access access);
    void save_missing_element(Heap& heap, Array& array, Key key) {
        add(&array, std::bit_cast<Value>(keep_key(heap, key)), Saved::MissingElement);
    }

private:
    // Element has an array and a key in place of a place and a value. It says where the entry before it applies.
    enum class Saved : uint8_t { Whole, Size, Absence, Bits, Element, MissingElement };

    struct Entry {
        Saved saved() const { return static_cast<Saved>(bits % alignof(Value)); }
        template <typename Place>
        Place* place() const {
            return std::bit_cast<Place*>(bits - bits % alignof(Value));
        }

        uintptr_t bits;
        Value old;
    };
    // One chunk's changes.
    struct Page {
        std::span<Entry> entries() const { return {storage.data(), next}; }

        uint64_t chunk = 0;
        Storage<Entry> storage;
        Entry* next = nullptr;
        Entry* limit = nullptr;
        bool has_counted = false;
    };

    void add(void* place, Value old, Saved saved) {
        if (page_.next == page_.limit) [[unlikely]]
            grow();
        *page_.next++ = {reinterpret_cast<uintptr_t>(place) + static_cast<uintptr_t>(saved), old};
    }
    Key keep_key(Heap& heap, Key key) {
        if (key.form() != Key::kLong) return key;
        page_.has_counted = true;
        return {heap.copy(key.long_text()).payload, key.high};
    }
    [[gnu::cold]] void grow();
    static void release_key(Heap& heap, const Entry& entry);
    static void undo(Heap& heap, const Page& page);
    static void forget(Heap& heap, Page& page);

    Page page_;
    std::deque<Page> earlier_pages_;
    std::vector<Page> spare_pages_;
};

}  // namespace jitawk
