#include "runtime/regex/wide_classes.h"

#include <algorithm>

namespace jitawk {

uint32_t WideClasses::learn(char32_t code) {
    std::string memberships;
    for (const CharacterSet& set : tree_.sets) memberships += static_cast<char>(set.contains(code));
    memberships += static_cast<char>(tree_.has_word_assertions && is_word_character(code, Encoding::Utf8));
    const auto [position, is_new] = numbers_.try_emplace(std::move(memberships), numbers_.size());
    if (is_new) memberships_.push_back(position->first.data());

    const size_t page = code / kPageSize;
    if (page >= pages_.size()) pages_.resize(page + 1);
    if (pages_[page] == 0) {
        pages_[page] = static_cast<uint32_t>(std::max(classes_.size(), kPageSize));
        classes_.resize(pages_[page] + kPageSize, kUnknown);
    }
    return classes_[pages_[page] + code % kPageSize] = position->second;
}

}  // namespace jitawk
