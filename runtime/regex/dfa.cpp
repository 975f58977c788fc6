#include "runtime/regex/dfa.h"

#include <algorithm>

namespace jitawk {

Dfa::Dfa(Nfa& nfa, size_t cache_bytes) : nfa_(nfa), encoding_(nfa.tree().flags.encoding), cache_bytes_(cache_bytes) {
    build_byte_classes();
    reset();
}

// Bytes that no set tells apart share a column.
void Dfa::build_byte_classes() {
    const size_t single_count = encoding_ == Encoding::Utf8 ? 0x80 : 0x100;
    const std::bitset<256> all = ~std::bitset<256>() >> (256 - single_count);
    std::vector<std::bitset<256>> classes{all};
    const auto refine = [&](const std::bitset<256>& members) {
        for (size_t index = classes.size(); index-- > 0;) {
            const std::bitset<256> inside = classes[index] & members;
            if (inside.none() || inside == classes[index]) continue;
            classes[index] ^= inside;
            classes.push_back(inside);
        }
    };
    for (const CharacterSet& set : nfa_.tree().sets) refine(set.single_bytes());
    if (nfa_.tree().has_word_assertions) {
        std::bitset<256> word;
        for (char32_t code = 0; code < single_count; ++code) word[code] = is_word_character(code, encoding_);
        refine(word);
    }
    columns_.fill(kWideColumn);
    row_size_ = kFirstClassColumn;
    for (const std::bitset<256>& members : classes) {
        for (size_t byte = members._Find_first(); byte < members.size(); byte = members._Find_next(byte)) {
            columns_[byte] = static_cast<uint16_t>(row_size_);
        }
        ++row_size_;
    }
}

uint32_t Dfa::wide_class(char32_t code) {
    constexpr size_t kRemembered = 2048;
    recent_wide_classes_.resize(kRemembered);
    auto& recent = recent_wide_classes_[code % kRemembered];
    if (recent.first != code) {
        std::vector<bool> memberships{nfa_.classify(code) == Neighbour::Word};
        for (const CharacterSet& set : nfa_.tree().sets) memberships.push_back(set.contains(code));
        recent = {code, wide_classes_.try_emplace(std::move(memberships), wide_classes_.size()).first->second};
    }
    return recent.second;
}

void Dfa::reset() {
    table_.clear();
    states_.clear();
    offsets_.clear();
    starts_.fill(kUnknown);
    used_bytes_ = 0;
}

inline uint32_t Dfa::start_state(Neighbour before, bool is_searching) {
    Transition& start = starts_[static_cast<size_t>(before) * 2 + (is_searching ? 1 : 0)];
    if (start == kUnknown) [[unlikely]] {
        start = intern({is_searching ? std::vector<uint32_t>() : std::vector{nfa_.start()}, before, is_searching});
    }
    return start;
}

uint32_t Dfa::intern(Identity identity) {
    const auto [position, is_new] = offsets_.try_emplace(std::move(identity), table_.size());
    if (is_new) {
        constexpr size_t kOverhead = 128;
        used_bytes_ += (position->first.nodes.size() + row_size_) * sizeof(uint32_t) + kOverhead;
        states_.push_back({&position->first, {}});
        table_.resize(table_.size() + row_size_, kUnknown);
        const Transition end = compute_end(position->first);
        table_[position->second + kEndColumn] = end;
    }
    return position->second;
}

std::vector<uint32_t> Dfa::closure(const Identity& identity, Neighbour after) {
    std::vector<uint32_t> reached;
    nfa_.begin_closure();
    for (const uint32_t node : identity.nodes) nfa_.follow(node, {{identity.before, after}}, reached);
    return reached;
}

Dfa::Transition Dfa::compute_end(const Identity& identity) {
    const std::vector<uint32_t> reached = closure(identity, Neighbour::Edge);
    Transition flags = std::ranges::count(reached, Nfa::kAccept) > 0 ? kMatched : 0;
    if (identity.is_searching) {
        const uint32_t start = start_state(identity.before, false);
        flags |= table_[start + kEndColumn] & kMatched;
    }
    return identity.nodes == std::vector{Nfa::kAccept} ? flags | kStop : flags;
}

Dfa::Transition Dfa::compute(uint32_t state, char32_t code) {
    const Identity& identity = *state_at(state).identity;
    Identity next{{}, nfa_.classify(code), identity.is_searching};
    Transition flags = 0;
    for (const uint32_t index : closure(identity, next.before)) {
        if (index == Nfa::kAccept) {
            flags = kMatched;
        } else if (nfa_.tree().sets[nfa_.node(index).other].contains(code)) {
            next.nodes.push_back(nfa_.node(index).next);
        }
    }
    if (identity.is_searching) {
        // The attempt that begins here has its own cached step, which spares walking a wide alternation.
        const Transition fresh = transition(start_state(identity.before, false), code);
        flags |= fresh & kMatched;
        if ((fresh & kStop) == 0) {
            const std::vector<uint32_t>& nodes = state_at(fresh & kOffsetMask).identity->nodes;
            next.nodes.insert(next.nodes.end(), nodes.begin(), nodes.end());
        }
    } else if (next.nodes.empty()) {
        return flags | kStop;
    }
    std::ranges::sort(next.nodes);
    next.nodes.erase(std::unique(next.nodes.begin(), next.nodes.end()), next.nodes.end());
    return flags | intern(std::move(next));
}

Dfa::Transition& Dfa::cached_transition(uint32_t state, char32_t code) {
    if (code < 0x80 || encoding_ == Encoding::Bytes) return table_[state + columns_[code]];
    const uint32_t index = wide_class(code);
    std::vector<Transition>& wide = state_at(state).wide;
    if (index >= wide.size()) {
        used_bytes_ += (index + 1 - wide.size()) * sizeof(Transition);
        wide.resize(index + 1, kUnknown);
    }
    return wide[index];
}

Dfa::Transition Dfa::transition(uint32_t state, char32_t code) {
    if (const Transition known = cached_transition(state, code); known != kUnknown) return known;
    const Transition computed = compute(state, code);
    return cached_transition(state, code) = computed;
}

// Leaves `position` on the character's last byte.
Dfa::Transition Dfa::step_slowly(uint32_t state, std::string_view text, size_t& position) {
    if (used_bytes_ > cache_bytes_) {
        Identity current = *state_at(state).identity;
        reset();
        state = intern(std::move(current));
    }
    const Character character = decode(text.substr(position), encoding_);
    position += character.size - 1;
    return transition(state, character.code);
}

Dfa::Attempt Dfa::longest_at(std::string_view text, size_t start) {
    uint32_t state = start_state(nfa_.before(text, start), false);
    const Transition* table = table_.data();
    size_t match_end = kNoMatch;
    for (size_t position = start; position < text.size(); ++position) {
        Transition next = table[state + columns_[static_cast<uint8_t>(text[position])]];
        if (next >= kMatched) {
            const size_t before = position;
            if (next == kUnknown) [[unlikely]] {
                size_t last_byte = position;
                next = step_slowly(state, text, last_byte);
                position = last_byte;
                table = table_.data();
            }
            if ((next & kMatched) != 0) match_end = before;
            if ((next & kStop) != 0) return {match_end, before, false};
            next &= kOffsetMask;
        }
        state = next;
    }
    const Transition end = table[state + kEndColumn];
    return {(end & kMatched) != 0 ? text.size() : match_end, text.size(), (end & kStop) == 0};
}

bool Dfa::has_match(std::string_view text, size_t from) {
    uint32_t state = start_state(nfa_.before(text, from), true);
    const Transition* table = table_.data();
    for (size_t position = from; position < text.size(); ++position) {
        Transition next = table[state + columns_[static_cast<uint8_t>(text[position])]];
        if (next >= kMatched) [[unlikely]] {
            if (next == kUnknown) {
                size_t last_byte = position;
                next = step_slowly(state, text, last_byte);
                position = last_byte;
                table = table_.data();
            }
            if (next >= kMatched) return true;
        }
        state = next;
    }
    return (table[state + kEndColumn] & kMatched) != 0;
}

}  // namespace jitawk
