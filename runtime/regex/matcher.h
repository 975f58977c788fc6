#pragma once

#include <memory>

#include "runtime/regex/nfa.h"
#include "runtime/support/bounds.h"
#include "runtime/support/reporter.h"
#include "runtime/text/escapes.h"

namespace jitawk {

struct OnigurumaApi;
// Returns null if the library cannot be loaded.
using OnigurumaLoader = const OnigurumaApi* (*)();

struct RegexEnvironment {
    Reporter& reporter;
    const Scanner* scanner = &plain_scanner();
    const Dialect* dialect = kDialects.data();
    OnigurumaLoader load_oniguruma = nullptr;
    Encoding encoding = Encoding::Bytes;
    bool has_gnu_operators = true;
    bool is_perl = false;
    bool uses_prefilters = true;
};

// A compiled regex. All text must be padded.
class Matcher {
public:
    explicit Matcher(Encoding encoding) : encoding_(encoding) {}
    virtual ~Matcher() = default;

    virtual bool test(std::string_view text) = 0;

    // The first match at or after `from`. Lowers `undecided` to the first offset from which the
    // answer could change if the text went on.
    virtual std::optional<Span> search(std::string_view text, size_t from, size_t& undecided) = 0;
    std::optional<Span> find(std::string_view text, size_t from = 0) {
        size_t undecided = 0;
        return search(text, from, undecided);
    }

    // At least the first `wanted` matches, as gsub() sees them: no empty match touches the one before it.
    virtual void find_all(std::string_view text, uint32_t wanted, Bounds& matches);

    // `match` must come from this matcher's last search, which was of this text.
    virtual void capture(std::string_view text, Span match, Groups& groups) = 0;

    // How it goes about matching, in words.
    virtual std::string strategy() const = 0;

private:
    Encoding encoding_;
};

struct CompiledRegex {
    std::unique_ptr<Matcher> matcher;  // Null after an error.
    std::vector<Decoded::Problem> problems;
};

CompiledRegex compile_regex(std::string_view source, const RegexEnvironment& environment, bool ignores_case);

Decoded::Problem invalid_regex(std::string_view source, std::string_view reason);

// What compile_regex() would report, at less cost.
std::vector<Decoded::Problem> check_regex(std::string_view source, const RegexEnvironment& environment);

}  // namespace jitawk
