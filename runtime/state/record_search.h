#pragma once

#include "runtime/io/record_reader.h"

namespace jitawk {

// For one place where a regex is tested on $0. After each record that it tests, it searches all the text that has
// been read for what a match would need. The records before the first such place then fail at once.
class RecordSearch {
public:
    bool rules_out(std::string_view record, const RecordReader& reader, bool ignores_case) const {
        const uintptr_t start = reinterpret_cast<uintptr_t>(record.data()) - begin_;
        return start < size_ && start + record.size() <= size_ && applies(reader, ignores_case);
    }
    // Whether the search has stopped at a match that lies within the record.
    bool proves(std::string_view record, const RecordReader& reader, bool ignores_case) const {
        const uintptr_t start = begin_ + size_ - reinterpret_cast<uintptr_t>(record.data());
        return proven_size_ > 0 && start < record.size() && start + proven_size_ <= record.size() &&
               applies(reader, ignores_case);
    }
    // Drops the next records that are ruled out, and returns how many. The window's last stays, since END may read it.
    size_t skip_ruled_out(RecordReader& reader, bool ignores_case) const {
        RecordWindow& window = reader.window;
        const uintptr_t start = reinterpret_cast<uintptr_t>(window.data + window.position) - begin_;
        if (start >= size_ || !applies(reader, ignores_case) || window.is_empty()) return 0;
        checks::took(Optimisation::RecordSearch);
        return window.skip_up_to(window.position + size_ - start);
    }
    void search_ahead(Matcher& matcher, const RecordReader& reader, bool ignores_case) {
        if (--pause_ < 0) search(matcher, reader, ignores_case);
    }

private:
    bool applies(const RecordReader& reader, bool ignores_case) const {
        return edition_ == reader.edition && ignores_case_ == ignores_case;
    }
    void search(Matcher& matcher, const RecordReader& reader, bool ignores_case);

    uintptr_t begin_ = 0;  // The size_ bytes from here hold no whole match.
    size_t size_ = 0;
    size_t proven_size_ = 0;  // If not zero, a match of this size begins right after them.
    uint64_t edition_ = 0;    // The reader's, at the time of the search.
    bool ignores_case_ = false;
    int64_t pause_ = 8;   // How many more records to test before searching ahead.
    int64_t credit_ = 0;  // Rises when a search rules out a record, and falls when not. Too low, and searching pauses.
};

}  // namespace jitawk
