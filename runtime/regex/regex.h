#pragma once

#include <unordered_set>

#include "runtime/regex/matcher.h"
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

    std::shared_ptr<Regex> get(std::string_view source);

private:
    static constexpr size_t kCapacity = 2048;

    const RegexEnvironment& environment_;
    StringMap<size_t> positions_;
    std::vector<std::shared_ptr<Regex>> regexes_;
    uint64_t eviction_state_ = 1;
    std::unordered_set<std::string> warnings_given_;
};

}  // namespace jitawk
