#pragma once

#include <unordered_set>

#include "runtime/regex/compile.h"
#include "runtime/support/strings.h"

namespace jitawk {

// A regex as the program wrote it. It is compiled at first use, once for each setting of IGNORECASE.
class Regex {
public:
    Regex(std::string_view source, const RegexEnvironment& environment) : source_(source), environment_(environment) {}

    const std::string& source() const { return source_; }

    Matcher& matcher(bool ignores_case) {
        Matcher* compiled = matchers_[ignores_case ? 1 : 0].get();
        return compiled != nullptr ? *compiled : compile(ignores_case);
    }

private:
    [[gnu::cold]] Matcher& compile(bool ignores_case);

    std::string source_;
    const RegexEnvironment& environment_;
    std::array<std::unique_ptr<Matcher>, 2> matchers_;
};

// Regexes made from strings at run time. Memory stays bounded however many a program makes.
class RegexCache {
public:
    explicit RegexCache(const RegexEnvironment& environment) : environment_(environment) {}

    // The result lasts until the next call; a copy keeps the regex alive.
    const std::shared_ptr<Regex>& get(std::string_view source);

    // For padded text. The regex lasts as long as the cache does, or else `holder` is made to own it.
    [[gnu::always_inline]] Regex& get(std::string_view source, std::shared_ptr<Regex>& holder) {
        if (!residents_.empty()) {
            const Digest digest(source);
            const Resident& resident = residents_[digest.place()];
            if (resident.has_source(digest, source)) return *resident.regex;
        }
        return get_slowly(source, holder);
    }

    void share_warnings_of(const RegexCache& other) { warnings_given_ = other.warnings_given_; }

    // Freeing thousands of regexes is slow, and a run that is ending need not. So a cache that is about to go may leave
    // them to one that stays, which never matches with them.
    void keep_leftovers_of(RegexCache& other) { leftovers_.push_back(std::exchange(other.entries_, {})); }
    void free_leftovers() { leftovers_.clear(); }

private:
    static constexpr size_t kWays = 8;
    static constexpr size_t kMostEntries = 16384;
    static constexpr size_t kKeptAtOnce = 256;
    static constexpr unsigned kPlaceBits = 8;
    static constexpr size_t kPlacesTried = 4;

    // The size and the bytes at both ends of padded text, which for most sources is all there is.
    struct Digest {
        static constexpr size_t kWord = sizeof(uint64_t);

        Digest() = default;
        explicit Digest(std::string_view text)
            : size(text.size()),
              head(load<uint64_t>(text.data()) & (size < kWord ? (uint64_t{1} << 8 * size) - 1 : ~uint64_t{0})),
              tail(size > kWord ? load<uint64_t>(text.data() + size - kWord) : 0) {}

        size_t place() const {
            return (head + std::rotl(tail, 29) + size) * 0x9e37'79b9'7f4a'7c15 >> (64 - kPlaceBits);
        }
        bool operator==(const Digest&) const = default;

        size_t size = ~size_t{0};
        uint64_t head = 0;
        uint64_t tail = 0;
    };

    // A regex that was asked for twice may get a place for good. Finding it there takes one multiplication
    // and no count of owners, however many others the same site uses.
    struct Resident {
        Digest digest;
        std::shared_ptr<Regex> regex;

        bool has_source(const Digest& wanted, std::string_view source) const {
            return digest == wanted && (source.size() <= 2 * Digest::kWord || regex->source() == source);
        }
    };

    // Once many regexes have been made, a new one leaves only its hash until it is asked for again.
    // So a program that makes one for each record pushes out no others, and reuses the same memory.
    struct Entry {
        size_t hash = 0;
        std::shared_ptr<Regex> regex;
    };

    Regex& get_slowly(std::string_view source, std::shared_ptr<Regex>& holder);
    std::span<Entry> entries_for(size_t hash);
    Entry* find(size_t hash, std::string_view source);
    Entry& make_room(size_t hash);
    const std::shared_ptr<Regex>& add(size_t hash, Entry* known, std::string_view source);

    const RegexEnvironment& environment_;
    std::vector<Resident> residents_;
    std::vector<Entry> entries_;  // A hash chooses a set of kWays.
    std::vector<std::vector<Entry>> leftovers_;
    std::shared_ptr<Regex> newest_;
    size_t made_count_ = 0;
    uint64_t eviction_state_ = 1;
    std::unordered_set<std::string> warnings_given_;
};

}  // namespace jitawk
