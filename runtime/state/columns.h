// One fixed field of many records, made into numbers or keys in one pass.
//
// Parsing a number, or hashing a key and finding its row, is a long chain of steps that each wait for the last, and in
// a large table for memory. In a tight loop over many records those chains overlap. The rules then only load the
// result.
#pragma once

#include "runtime/io/field_index.h"
#include "runtime/value/array.h"

namespace jitawk {

// Where one field is in the records that are still to come and are indexed.
struct ComingFields {
    size_t count() const { return static_cast<size_t>(window.indexed_end - window.next); }
    // Calls visit(record, text, size) for each. The size of a missing field is zero.
    [[gnu::always_inline]] void for_each(const auto& visit) const {
        const uint32_t* const starts = index.next_starts(window);
        const uint32_t* const all_bounds = index.bounds();
        const char* const data = window.data;
        for (size_t record = 0, end = count(), offset = 2 * position; record < end; ++record) {
            const uint32_t* bounds = all_bounds + starts[record] + offset;
            const bool is_there = starts[record] + offset < starts[record + 1];
            visit(record, is_there ? data + bounds[0] : kEmptyText, is_there ? bounds[1] - bounds[0] : 0);
        }
    }

    const FieldIndex& index;
    const RecordWindow& window;
    size_t position;  // From zero.
};

// Which records a column has, and whether to fill it again.
class Column {
public:
    // `source` is a field's number, or ~name for @"name".
    explicit Column(int64_t source) : source(source) {}

    // `place` is Record::place(). Gives where that record is here.
    bool has(uint64_t place, size_t& offset) const { return (offset = place - first_place_) < count_; }
    // Likewise, and counts a use.
    bool find(uint64_t place, size_t& offset) {
        if (!has(place, offset)) [[unlikely]]
            return false;
        ++uses_;
        return true;
    }
    // For a field that was dealt with alone, but need not have been. Returns whether to call should_fill().
    bool note_miss() { return ++uses_ >= kFewestUses; }
    // It pays if about every third record is asked for. After a stretch where it would not have, it counts afresh.
    bool should_fill(const ComingFields& fields) {
        const uint64_t place = fields.index.next_place(fields.window);
        if (place - first_place_ < count_) return false;
        const bool pays = 3 * std::exchange(uses_, 0) >= place - first_place_;
        first_place_ = place;
        count_ = pays ? fields.count() : 0;
        return pays;
    }

    const int64_t source;

protected:
    template <typename Item>
    using ByRecord = std::array<Item, FieldIndex::kMostRecords>;

    size_t count() const { return count_; }

private:
    static constexpr uint64_t kFewestUses = 8;

    uint64_t first_place_ = 0;
    uint64_t count_ = 0;
    uint64_t uses_ = 0;  // Since first_place_.
};

class NumberColumn : public Column {
public:
    using Column::Column;

    // A numeral, unless the field must be parsed alone.
    Value numeral_at(uint64_t place) {
        size_t offset = 0;
        return find(place, offset) ? Value{numbers_[offset], tags_[offset]} : Value();
    }
    void fill(const Scanner& scanner, const ComingFields& fields);

private:
    ByRecord<uint64_t> numbers_{};
    ByRecord<uint64_t> tags_{};
};

class KeyColumn : public Column {
public:
    using Column::Column;

    // With a table, it finds the rows too.
    void fill(const Scanner& scanner, const ComingFields& fields, uint64_t seed, const SharedTable* table);
    // For an array whose elements turn out not to be in that table.
    void prefetch_once(const Array& array) {
        if (!array.fits_cache() && std::ranges::count(prefetched_, &array) == 0) prefetch(array);
    }

    ByRecord<Key> keys;
    ByRecord<uint32_t> hashes;
    ByRecord<uint32_t> rows;  // kNoRow where none was found then.

private:
    void make_keys(const ComingFields& fields, uint64_t seed, const auto& prefetch_slot);
    void prefetch(const Array& array);

    std::vector<const Array*> prefetched_;
};

}  // namespace jitawk
