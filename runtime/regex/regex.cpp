#include "runtime/regex/regex.h"

#include <algorithm>

namespace jitawk {

namespace {

// Never zero, which marks an unused entry.
size_t hash_of(std::string_view source) { return StringHash()(source) | size_t{1} << 63; }

}  // namespace

Matcher& Regex::compile(bool ignores_case) {
    CompiledRegex compiled = compile_regex(source_, environment_, ignores_case);
    if (!compiled.matcher) environment_.reporter.fail(compiled.problems.back().message);
    std::unique_ptr<Matcher>& matcher = matchers_[ignores_case ? 1 : 0];
    matcher = std::move(compiled.matcher);
    return *matcher;
}

const std::shared_ptr<Regex>& RegexCache::get(std::string_view source) {
    const size_t hash = hash_of(source);
    Entry* known = find(hash, source);
    return known != nullptr && known->regex ? known->regex : add(hash, known, source);
}

Regex& RegexCache::get_slowly(std::string_view source, std::shared_ptr<Regex>& holder) {
    const Digest digest(source);
    const size_t first = digest.place();
    size_t place = first;
    for (; !residents_.empty() && place < first + kPlacesTried && residents_[place].regex; ++place) {
        if (residents_[place].has_source(digest, source)) return *residents_[place].regex;
    }
    const bool has_room = place < first + kPlacesTried;
    if (!has_room && holder && holder->source() == source) return *holder;
    const size_t hash = hash_of(source);
    Entry* known = find(hash, source);
    if (known == nullptr || !known->regex) return *(holder = add(hash, known, source));
    if (!has_room) return *(holder = known->regex);
    residents_.resize((size_t{1} << kPlaceBits) + kPlacesTried);
    residents_[place] = {digest, known->regex};
    return *residents_[place].regex;
}

std::span<RegexCache::Entry> RegexCache::entries_for(size_t hash) {
    if (entries_.empty()) entries_.resize(kWays);
    return std::span(entries_).subspan(hash * kWays & (entries_.size() - 1), kWays);
}

RegexCache::Entry* RegexCache::find(size_t hash, std::string_view source) {
    for (Entry& entry : entries_for(hash)) {
        if (entry.hash == hash && (!entry.regex || entry.regex->source() == source)) return &entry;
    }
    return nullptr;
}

RegexCache::Entry& RegexCache::make_room(size_t hash) {
    const std::span<Entry> set = entries_for(hash);
    if (const auto unused = std::ranges::find(set, 0U, &Entry::hash); unused != set.end()) return *unused;
    if (entries_.size() < kMostEntries) {
        for (Entry& entry : std::exchange(entries_, std::vector<Entry>(2 * entries_.size()))) {
            if (entry.hash != 0) make_room(entry.hash) = std::move(entry);
        }
        return make_room(hash);
    }
    // A random victim keeps most of a cycle that is a little too long; the oldest would keep none.
    eviction_state_ = eviction_state_ * 6364136223846793005 + 1;
    Entry& victim = set[(eviction_state_ >> 33) % kWays];
    const auto bare = std::ranges::find_if(set, [](const Entry& entry) { return !entry.regex; });
    return !victim.regex || bare == set.end() ? victim : *bare;
}

const std::shared_ptr<Regex>& RegexCache::add(size_t hash, Entry* known, std::string_view source) {
    for (const Decoded::Problem& problem : find_regex_warnings(source, environment_)) {
        if (warnings_given_.insert(problem.message).second) environment_.reporter.warn(problem.message);
    }
    if (!newest_ || newest_->source() != source) newest_ = std::make_shared<Regex>(source, environment_);
    const bool is_kept = known != nullptr || ++made_count_ <= kKeptAtOnce;
    (known != nullptr ? *known : make_room(hash)) = {hash, is_kept ? newest_ : nullptr};
    return newest_;
}

}  // namespace jitawk
