// Lets all who keep the same long part of $0 share one copy.
//
//     { while (at < length($0)) count += substr($0, advance(), 1) == "a" }
//
// A field is only borrowed, so it is copied to outlast a call or to be passed to one. A fresh copy each time would
// make this loop quadratic.
#pragma once

#include <map>

#include "runtime/state/record.h"

namespace jitawk {

class RecordCopies final : public Copier {
public:
    RecordCopies(Heap& heap, Record& record) : heap_(heap), record_(record) { heap.copy_long_views_with(*this); }
    RecordCopies(const RecordCopies&) = delete;
    RecordCopies& operator=(const RecordCopies&) = delete;
    ~RecordCopies() = default;

    Text copy(Text view) override;

private:
    void forget_all();

    Heap& heap_;
    Record& record_;
    uint64_t edition_ = 0;                                    // Of the record.
    std::map<std::pair<const char*, size_t>, Owned> copies_;  // By where the original lies.
    size_t bytes_ = 0;
};

}  // namespace jitawk
