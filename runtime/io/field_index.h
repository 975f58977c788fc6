// The fields of many records at once. One pass over their text lists every field's bounds, so that reading a field is
// two loads and NF is a subtraction. Splitting record by record would start and end a scan for each.
//
// Where a program reads only the first fields, the pass visits only the start of each record.
#pragma once

#include "runtime/io/record_reader.h"
#include "runtime/io/splitter.h"

namespace jitawk {

class FieldIndex {
public:
    static constexpr size_t kMostRecords = 256;
    static constexpr size_t kMostBytes = 16384;

    // The last field that the program may read, and how far into a typical record that ends.
    struct Reach {
        uint32_t field = Bounds::kAll;
        size_t bytes = 0;
    };

    // For a program that reads NF but no field, it lists no bounds.
    explicit FieldIndex(bool only_counts = false) : only_counts_(only_counts) {}

    // Called when a record had to be split alone. It indexes the next ones if the program seems to split them all:
    // twice as many each time that it has come straight to the end of those that it last indexed.
    void extend(const Scanner& scanner, const Splitter& splitter, char terminator, Reach reach, RecordWindow& window) {
        if (window.next == nullptr) return;
        if (window.next != std::exchange(expected_, window.next + 1)) {
            wanted_ = 1;
        } else if (--pause_ < 0) {
            index_more(scanner, splitter, terminator, reach, window);
        }
    }
    // For when looking ahead saves more than stopping at the last field that is read.
    void accept_wide_records() { accepts_wide_records_ = true; }
    // Indexes up to `count` of the window's records. False if this splitter, scanner or text does not suit.
    bool index(const Scanner& scanner, const Splitter& splitter, char terminator, size_t count, RecordWindow& window,
               Reach reach);
    // Whether those that are indexed have that field listed, if they have it at all.
    bool lists(size_t field) const { return field <= last_listed_; }
    bool lists_all() const { return last_listed_ == Bounds::kAll; }

    struct Fields {
        uint32_t* bounds;  // As in Bounds, from the window's data.
        size_t count;
    };
    // These are of the window's next record, which must be indexed.
    Fields next_fields(const RecordWindow& window) const {
        const uint32_t* start = next_starts(window);
        return {bounds_.data() + start[0], (start[1] - start[0]) / 2};
    }
    // Where in bounds() its own begin, and then those of each later one.
    const uint32_t* next_starts(const RecordWindow& window) const {
        return starts_end_ + (window.next - window.indexed_end);
    }
    // A number above zero that no other record has had. The next one has one more.
    uint64_t next_place(const RecordWindow& window) const {
        return end_place_ + static_cast<uint64_t>(window.next - window.indexed_end);
    }
    const uint32_t* bounds() const { return bounds_.data(); }

private:
    void index_more(const Scanner& scanner, const Splitter& splitter, char terminator, Reach reach,
                    RecordWindow& window);

    bool only_counts_;
    bool accepts_wide_records_ = false;
    uint32_t last_listed_ = Bounds::kAll;
    const uint32_t* starts_end_ = nullptr;
    uint64_t end_place_ = 1;
    Storage<uint32_t> bounds_;
    Storage<uint32_t> starts_;  // Where each record's bounds begin.
    const uint32_t* expected_ = nullptr;
    size_t wanted_ = 1;
    int64_t pause_ = 8;  // Records to let pass; a short input never needs the index.
};

}  // namespace jitawk
