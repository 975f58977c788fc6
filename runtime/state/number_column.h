// One field of many records, parsed as numbers in one pass.
//
// Parsing a number is a long chain of steps that each wait for the last. Here four are parsed at once, and the chains
// of many overlap. The rules then only load the result.
#pragma once

#include "runtime/io/field_index.h"
#include "runtime/value/value.h"

namespace jitawk {

class NumberColumn {
public:
    static constexpr size_t kLongest = 8;

    // `place` is a record's in the index. The result is a numeral, unless the field must be parsed alone.
    Value find(uint64_t place) {
        const uint64_t offset = place - first_place_;
        if (offset >= count_) [[unlikely]]
            return {};
        ++uses_;
        return {numbers_[offset], tags_[offset]};
    }
    // For a short number that was parsed alone. Returns whether there have been enough to think of the next.
    bool note_miss() { return ++uses_ >= kFewestUses; }
    // Parses that field of the window's indexed records, if that is likely to pay.
    void consider_filling(const Scanner& scanner, const FieldIndex& index, const RecordWindow& window, size_t position);

private:
    static constexpr uint64_t kFewestUses = 8;

    uint64_t first_place_ = 0;
    uint32_t count_ = 0;
    uint64_t uses_ = 0;  // Since first_place_.
    std::array<uint64_t, FieldIndex::kMostRecords> numbers_{};
    std::array<uint64_t, FieldIndex::kMostRecords> tags_{};
};

}  // namespace jitawk
