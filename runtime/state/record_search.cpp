#include "runtime/state/record_search.h"

namespace jitawk {

void RecordSearch::search(Matcher& matcher, const RecordReader& reader, bool ignores_case) {
    const RecordWindow& window = reader.window;
    const char* next = window.data + window.position;
    // Within the last search, a record is tested only because $0 or IGNORECASE has changed. That needs no new search.
    if (window.is_empty() || (edition_ == reader.edition && reinterpret_cast<uintptr_t>(next) - begin_ < size_)) return;
    begin_ = reinterpret_cast<uintptr_t>(next);
    const std::string_view text(next, window.last[-1] - window.position);
    size_ = matcher.skip_hopeless(text);
    checks::count(checks::Work::Scanned, size_);
    proven_size_ = size_ < text.size() ? matcher.proven_size() : 0;
    edition_ = reader.edition;
    ignores_case_ = ignores_case;
    // Where most records are candidates, searching twice only costs.
    constexpr int64_t kMostCredit = 8;
    constexpr int64_t kPause = 512;
    credit_ = std::min(credit_ + (window.position + size_ >= *window.next ? 1 : -1), kMostCredit);
    if (credit_ < -kMostCredit) {
        credit_ = 0;
        pause_ = kPause;
    }
}

}  // namespace jitawk
