#pragma once

#include "runtime/support/bounds.h"
#include "runtime/value/array.h"
#include "runtime/value/row_table.h"

namespace jitawk {

class Context;

// Hides the cache misses of `table[$n]` in a large table, by finding field n in records that are
// still to come and prefetching what their lookups will touch. It is only ever a hint.
class LookAhead {
public:
    // Below this a table fits the cache.
    static constexpr size_t kSmallestTable = 20'000;

    void advance(Context& context, const HashTable& table, uint32_t field);
    void advance(Context& context, const RowTable& table, uint32_t field);

private:
    // A lookup is prefetched in three steps, this many records apart: the hash slot, the entry, and the value's text.
    static constexpr size_t kStride = 8;

    std::optional<Key> find_coming_key(Context& context, uint32_t field);
    uint32_t& hash_at(size_t age) { return hashes_[(clock_ - age) % hashes_.size()]; }

    std::array<uint32_t, 2 * kStride> hashes_{};  // A ring of the keys between their steps, which clock_ goes round.
    size_t clock_ = 0;
    Bounds fields_;
};

}  // namespace jitawk
