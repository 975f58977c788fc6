#pragma once

#include <array>
#include <memory>

#include "runtime/regex/span.h"
#include "runtime/support/bounds.h"
#include "runtime/support/reporter.h"
#include "runtime/text/escapes.h"

namespace jitawk {

struct RegexEnvironment {
    Reporter& reporter;
    const Scanner* scanner = &plain_scanner();
    const Dialect* dialect = kDialects.data();
    Encoding encoding = Encoding::Bytes;
    bool has_gnu_operators = true;
    bool is_perl = false;
    bool uses_prefilters = true;
    bool uses_shapes = true;
};

// Which matches to list.
struct Wanted {
    uint32_t count = Bounds::kAll;
    // An empty match may touch the one before it. gensub() counts those when it is given a number.
    bool allows_touching = false;
};

// Rules out text by its first and last bytes, which is all that most tests of an anchored regex need.
// Each way to match has a bit: in the low half of an entry if the text may begin with that byte,
// and in the high half if it may end with it.
struct EdgeFilter {
    static constexpr unsigned kLastShift = 4;
    std::array<uint8_t, 256> ways;

    EdgeFilter() { ways.fill(0xff); }
    bool admits(std::string_view text) const {
        return text.empty() ||
               (ways[static_cast<uint8_t>(text.front())] & ways[static_cast<uint8_t>(text.back())] >> kLastShift) != 0;
    }
};

class Matcher;

// What the searches of one unchanging text learn, so that together they take linear time.
struct SearchMemory {
    size_t steps = 0;
    const Matcher* matcher = nullptr;  // Whose lists these are.
    std::vector<uint32_t> longest_ends;
    std::vector<uint32_t> unfinished_attempts;
};

// A compiled regex. All text must be padded.
class Matcher {
public:
    explicit Matcher(Encoding encoding) : encoding_(encoding) {}
    virtual ~Matcher() = default;

    // False if the text surely has no match. It costs no call.
    bool may_match(std::string_view text) const { return edges_.admits(text); }
    bool test(std::string_view text) {
        if (!may_match(text)) return false;
        const bool is_found = has_match(text);
        checks::count(checks::Work::Scanned, is_found ? 0 : text.size());
        return is_found;
    }
    std::optional<Span> find(std::string_view text) {
        if (!may_match(text)) return std::nullopt;
        const Span match = first_match(text);
        checks::count(checks::Work::Scanned, std::min(match.end, text.size()));
        return if_found(match);
    }

    // The first match at or after `from`. Lowers `undecided` to the first offset from which the
    // answer could change if the text went on.
    std::optional<Span> search(std::string_view text, size_t from, size_t& undecided) {
        return if_found(next_match(text, from, undecided));
    }
    // Likewise, for one of many searches. `memory` must be emptied when the text or the regex changes.
    std::optional<Span> search(std::string_view text, size_t from, size_t& undecided, SearchMemory& memory) {
        if (memory.steps > text.size()) [[unlikely]]
            return if_found(next_match_warily(text, from, undecided, memory));
        streaming_steps_ = 0;
        const Span match = next_match(text, from, undecided);
        checks::count(checks::Work::Scanned, std::min(match.end, text.size()) - from);
        memory.steps += streaming_steps_;
        return if_found(match);
    }

    // At least the first `wanted` matches.
    virtual void find_all(std::string_view text, Wanted wanted, Bounds& matches);
    // At least the first `wanted` of the pieces between matches that are not empty. True if that is all of them.
    virtual bool find_gaps(std::string_view text, uint32_t wanted, Bounds& gaps);

    // Whether text has at most one match, if each of its bytes is a character.
    bool matches_once() const { return matches_once_; }

    // Some matchers can replace every match by at most one byte with no list of them. Returns how many there were.
    bool can_squeeze() const { return can_squeeze_; }
    virtual size_t squeeze(std::string_view text, std::string_view replacement, Buffer& result);

    // An offset such that no match, in this text or in any part of it, lies wholly before it. That is
    // text.size() if there can be none, and always 0 if the regex needs nothing rare.
    virtual size_t skip_hopeless(std::string_view text);
    // If not zero, a match of this size begins at any such offset within the text.
    size_t proven_size() const { return proven_size_; }

    // `match` must come from this matcher's last search, which was of this text.
    virtual void capture(std::string_view text, Span match, Groups& groups) = 0;

    // How it goes about matching, in words.
    virtual std::string strategy() = 0;

protected:
    virtual bool has_match(std::string_view text) { return first_match(text).end != kNowhere; }
    // These may return kNoSpan.
    virtual Span first_match(std::string_view text);
    virtual Span next_match(std::string_view text, size_t from, size_t& undecided) = 0;
    virtual Span next_match_warily(std::string_view text, size_t from, size_t& undecided, SearchMemory&) {
        return next_match(text, from, undecided);
    }

    size_t streaming_steps_ = 0;  // Where next_match() may look past its match, it adds what that cost.
    size_t proven_size_ = 0;
    Encoding encoding_;
    bool can_squeeze_ = false;
    bool matches_once_ = false;
    EdgeFilter edges_;
};

struct CompiledRegex {
    std::unique_ptr<Matcher> matcher;  // Null after an error.
    std::vector<Decoded::Problem> problems;
};

Decoded::Problem invalid_regex(std::string_view source, std::string_view reason);

// find(from) gives the first match at or after an offset, or kNoSpan.
template <typename Find>
void list_matches(std::string_view text, Encoding encoding, Wanted wanted, Bounds& matches, Find find) {
    matches.clear();
    for (size_t from = 0, previous_end = kNowhere; matches.size() < wanted.count;) {
        const Span match = find(from);
        if (match.end == kNowhere) return;
        if (match.end != previous_end || wanted.allows_touching) matches.add(match.begin, match.end);
        from = previous_end = match.end;
        if (from == text.size() && (match.empty() || !wanted.allows_touching)) return;
        if (match.empty()) from += decode(text.substr(from), encoding).size;
    }
}

}  // namespace jitawk
