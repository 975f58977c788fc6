#include "runtime/regex/dfa.h"

#include <algorithm>

#include "runtime/support/strings.h"

namespace jitawk {
namespace {

constexpr ByteClass kWordBytes = ByteClass::of_range('0', '9') | ByteClass::of_range('A', 'Z') |
                                 ByteClass::of_range('a', 'z') | ByteClass::of_range('_', '_');

bool is_searching(std::u32string_view identity) { return identity.front() % 2 != 0; }

}  // namespace

Dfa::Dfa(Nfa& nfa, const ClassScanner* scanner, size_t cache_bytes)
    : nfa_(nfa),
      scanner_(scanner),
      encoding_(nfa.tree().flags.encoding),
      wide_classes_(nfa.tree()),
      cache_bytes_(cache_bytes) {
    build_byte_classes();
    starts_.fill(kUnknown);
    constexpr size_t kLikelyStates = 8;
    table_.reserve(kLikelyStates * row_size_);
    identities_.reserve(kLikelyStates);
    reached_.reserve(kLikelyStates);
}

// A long list of words needs a state for each node.
size_t Dfa::usual_cache_bytes(const Nfa& nfa) { return std::clamp<size_t>(nfa.size() * 1024, 4 << 20, 64 << 20); }

static ByteClass word_bytes(Encoding encoding) {
    ByteClass bytes = kWordBytes;
    for (char32_t code = 0x80; code < 0x100 && encoding == Encoding::Bytes && !has_plain_letters(encoding); ++code) {
        if (is_word_character(code, encoding)) bytes.add(static_cast<uint8_t>(code));
    }
    return bytes;
}

// Bytes that no set tells apart share a column.
void Dfa::build_byte_classes() {
    const RegexTree& tree = nfa_.tree();
    byte_classes_.reserve(std::min<size_t>(tree.sets.size() + 2, columns_.size()));
    byte_classes_.push_back(encoding_ == Encoding::Utf8 ? kAsciiBytes : kAllBytes);
    const auto refine = [&](const ByteClass& members) {
        for (size_t index = byte_classes_.size(); index-- > 0;) {
            const ByteClass inside = byte_classes_[index] & members;
            if (inside.empty() || inside == byte_classes_[index]) continue;
            byte_classes_[index] = byte_classes_[index] & ~members;
            byte_classes_.push_back(inside);
        }
    };
    for (const ByteClass& members : tree.single_bytes) refine(members);
    if (tree.has_word_assertions) refine(word_bytes(encoding_));
    columns_.fill(kFirstClassColumn);
    if (encoding_ == Encoding::Utf8) std::fill(columns_.begin() + 0x80, columns_.end(), kDecodeColumn);
    for (size_t index = 1; index < byte_classes_.size(); ++index)
        byte_classes_[index].for_each(
            [&](uint8_t byte) { columns_[byte] = static_cast<uint16_t>(kFirstClassColumn + index); });
    row_size_ = kFirstClassColumn + static_cast<uint32_t>(byte_classes_.size()) +
                (encoding_ == Encoding::Utf8 ? kWideColumns : 0);
}

void Dfa::reset() {
    table_.clear();
    exits_.clear();
    rare_transitions_.clear();
    identities_.clear();
    offsets_.clear();
    starts_.fill(kUnknown);
    used_bytes_ = 0;
}

uint32_t Dfa::add_start_state(Neighbour before, bool is_searching) {
    Identity identity{start_index(before, is_searching)};
    if (!is_searching) identity.push_back(nfa_.start());
    return starts_[identity.front()] = intern(identity);
}

uint32_t Dfa::intern(const Identity& identity) {
    const auto [position, is_new] = offsets_.try_emplace(identity, table_.size());
    const uint32_t state = position->second;
    if (!is_new) return state;
    constexpr size_t kOverhead = 96;
    used_bytes_ += (identity.size() + row_size_) * sizeof(uint32_t) + kOverhead;
    table_.resize(table_.size() + row_size_, kUnknown);
    table_[state + kIdentityColumn] = static_cast<uint32_t>(identities_.size());
    identities_.push_back(&position->first);
    close(identity, Neighbour::Edge);
    const bool is_final = identity.size() == 2 && identity.back() == Nfa::kAccept;
    table_[state + kEndColumn] =
        (std::ranges::count(reached_, Nfa::kAccept) > 0 ? kMatched : 0) | (is_final ? kStop : 0);
    return state;
}

// Lists in reached_ the nodes that can read the next character, or accept.
void Dfa::close(const Identity& identity, Neighbour after) {
    const Nfa::Neighbours neighbours{static_cast<Neighbour>(identity.front() / 2), after};
    reached_.clear();
    nfa_.begin_closure();
    for (const char32_t node : std::u32string_view(identity).substr(1)) nfa_.follow(node, neighbours, reached_);
    if (is_searching(identity)) nfa_.follow(nfa_.start(), neighbours, reached_);
}

Dfa::Transition Dfa::compute(uint32_t state, char32_t code) {
    const Identity& identity = identity_of(state);
    const bool is_single_byte = code < 0x80 || encoding_ == Encoding::Bytes;
    const Neighbour neighbour = nfa_.classify(code);
    Identity& next = next_identity_.assign(1, start_index(neighbour, is_searching(identity)));
    Transition flags = 0;
    close(identity, neighbour);
    for (const uint32_t index : reached_) {
        const Nfa::Node& node = nfa_.node(index);
        if (index == Nfa::kAccept) {
            flags = kMatched;
        } else if (is_single_byte ? nfa_.tree().single_bytes[node.other].contains(static_cast<char>(code))
                                  : wide_classes_.is_in_set(code, node.other)) {
            next.push_back(node.next);
        }
    }
    if (next.size() == 1 && !is_searching(identity)) return flags | kStop;
    std::sort(next.begin() + 1, next.end());
    next.erase(std::unique(next.begin() + 1, next.end()), next.end());
    return flags | intern(next);
}

// Exits are struck off as loops are met, so that no transition is computed just to list them.
Dfa::Transition Dfa::note_loop(uint32_t state, uint32_t column) {
    if (scanner_ == nullptr || is_searching(identity_of(state))) return 0;
    Transition& index = table_[state + kExitsColumn];
    if (index == kUnknown) {
        index = static_cast<uint32_t>(exits_.size());
        exits_.push_back(kAllBytes);
        used_bytes_ += sizeof(ByteClass);
    }
    exits_[index] = exits_[index] & ~byte_classes_[column - kFirstClassColumn];
    return kLoops;
}

inline Dfa::Transition& Dfa::wide_transition(uint32_t state, char32_t code) {
    const uint32_t number = wide_classes_.class_of(code);
    if (number < kWideColumns) [[likely]]
        return table_[state + row_size_ - kWideColumns + number];
    return rare_transitions_.try_emplace(uint64_t{state} << 32 | number, kUnknown).first->second;
}

// May empty the cache, after which only the result names a state.
Dfa::Transition Dfa::learn(uint32_t state, char32_t code) {
    constexpr size_t kRareTransitionBytes = 48;
    if (used_bytes_ + rare_transitions_.size() * kRareTransitionBytes > cache_bytes_) {
        const Identity current = identity_of(state);
        reset();
        state = intern(current);
    }
    Transition next = compute(state, code);
    if (code >= 0x80 && encoding_ == Encoding::Utf8) return wide_transition(state, code) = next;
    if ((next & ~kMatched) == state) next |= note_loop(state, columns_[code]);
    return table_[state + columns_[code]] = next;
}

// For a character whose first byte gave kUnknown.
inline Dfa::Step Dfa::step(uint32_t state, Character character) {
    const bool is_wide = character.code >= 0x80 && encoding_ == Encoding::Utf8;
    const Transition known = is_wide ? wide_transition(state, character.code) : kUnknown;
    return {known != kUnknown ? known : learn(state, character.code), character.size};
}

Dfa::Step Dfa::step_forwards(uint32_t state, std::string_view rest) {
    const bool is_wide = !is_ascii(rest.front()) && encoding_ == Encoding::Utf8;
    return step(state, is_wide ? decode_wide(rest) : Character{static_cast<uint8_t>(rest.front()), 1});
}

bool Dfa::has_match(std::string_view text, size_t from) {
    uint32_t state = start_state(nfa_.before(text, from), true);
    const Transition* table = table_.data();
    for (size_t position = from; position < text.size(); ++position) {
        Transition next = (table + columns_[static_cast<uint8_t>(text[position])])[state];
        if (next >= kMatched) [[unlikely]] {
            if (next != kUnknown) return true;
            const Step slow = step_forwards(state, text.substr(position));
            if (slow.transition >= kMatched) return true;
            next = slow.transition;
            position += slow.size - 1;
            table = table_.data();
        }
        state = next;
    }
    return (table[state + kEndColumn] & kMatched) != 0;
}

size_t Dfa::leftmost_start(std::string_view text, size_t from, bool ends_anywhere) {
    uint32_t state = start_state(Neighbour::Edge, ends_anywhere);
    size_t start = kNowhere;
    for (size_t position = text.size(); position > 0;) {
        Step next{table_[state + columns_[static_cast<uint8_t>(text[position - 1])]], 1};
        if (next.transition == kUnknown) [[unlikely]]
            next = step(state, decode_last(text.substr(0, position), encoding_));
        if ((next.transition & kMatched) != 0) start = position;
        if ((next.transition & kStop) != 0 || position < from + next.size) return start;
        state = next.transition & kOffsetMask;
        position -= next.size;
    }
    return (table_[state + kEndColumn] & kMatched) != 0 ? 0 : start;
}

}  // namespace jitawk
