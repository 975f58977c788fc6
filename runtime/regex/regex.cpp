#include "runtime/regex/regex.h"

namespace jitawk {

Matcher& Regex::compile(bool ignores_case) {
    CompiledRegex compiled = compile_regex(source_, environment_, ignores_case);
    if (!compiled.matcher) environment_.reporter.fail(compiled.problems.back().message);
    std::unique_ptr<Matcher>& matcher = matchers_[ignores_case ? 1 : 0];
    matcher = std::move(compiled.matcher);
    return *matcher;
}

std::shared_ptr<Regex> RegexCache::get(std::string_view source) {
    if (const auto known = positions_.find(source); known != positions_.end()) return regexes_[known->second];
    if (!environment_.is_perl && contains(source, '\\')) {
        for (const Decoded::Problem& problem :
             decode_regex(source, *environment_.dialect, environment_.encoding).problems) {
            if (warnings_given_.insert(problem.message).second) environment_.reporter.warn(problem.message);
        }
    }
    size_t position = regexes_.size();
    if (position < kCapacity) {
        regexes_.emplace_back();
    } else {
        // A random victim keeps most of a cycle that is a little too long; the oldest would keep none.
        eviction_state_ = eviction_state_ * 6364136223846793005 + 1;
        position = (eviction_state_ >> 33) % kCapacity;
        positions_.erase(regexes_[position]->source());
    }
    positions_.emplace(source, position);
    return regexes_[position] = std::make_shared<Regex>(source, environment_);
}

}  // namespace jitawk
