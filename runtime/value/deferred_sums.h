#pragma once

#include "runtime/support/scan.h"
#include "runtime/value/array.h"

namespace jitawk {

// Additions to elements that nothing reads meanwhile. They wait here, and are then made in order. One lookup is a chain
// of loads that each wait for the last; in a batch, the chains overlap.
class SumBatch {
public:
    static constexpr size_t kCapacity = 128;

    struct Pending {
        Key key;
        double addend;
    };

    // False if the batch must now be taken.
    bool add(Key key, double addend) {
        if (key.form() == Key::kLong || count_ + 1 == kCapacity) [[unlikely]]
            return add_slowly(key, addend);
        pending_[count_++] = {key, addend};
        return true;
    }
    std::span<const Pending> take() { return {pending_.data(), std::exchange(count_, 0)}; }

private:
    static constexpr size_t kLongestKey = 64;

    bool add_slowly(Key key, double addend);

    size_t count_ = 0;
    std::array<Pending, kCapacity> pending_;
    std::array<char, kCapacity * kLongestKey + kPadding> texts_;  // A long key only borrows its text.
};

// Such a batch for an unboxed array.
class DeferredSums {
public:
    // Additions wait once the hash table has this many keys. It cannot shrink while some are waiting, so a later
    // addition never skips the batch and changes the order of a sum.
    static constexpr size_t kSmallestTable = 1;

    explicit DeferredSums(const Scanner& scanner) : scanner_(scanner) {}

    void add(Array& array, Key key, double addend) {
        if (!batch_.add(key, addend)) flush(array);
    }
    void flush(Array& array);

private:
    const Scanner& scanner_;
    SumBatch batch_;
};

}  // namespace jitawk
