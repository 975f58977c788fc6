#include "runtime/regex/group_walk.h"

#include <algorithm>

#include "runtime/support/strings.h"

namespace jitawk {

// What is left to try, and what to undo on the way there.
class GroupWalk::Choices {
public:
    Choices(size_t* boundaries, std::vector<Choice>& entries) : boundaries_(boundaries), entries_(entries) {}

    // A step to try at each position from `last` down to `first`.
    void offer(uint32_t step, size_t first, size_t last) { push({step, false, first, last}); }
    void save(uint32_t boundary, size_t position) {
        push({boundary, true, std::exchange(boundaries_[boundary], position), 0});
    }

    // Passes over the positions that `is_hopeless`, but for the first.
    bool back_up(uint32_t& step, size_t& position, const auto& is_hopeless) {
        for (; count_ > 0 && entries_[count_ - 1].undoes_save; --count_)
            boundaries_[entries_[count_ - 1].index] = entries_[count_ - 1].first;
        if (count_ == 0) return false;
        Choice& entry = entries_[count_ - 1];
        step = entry.index;
        for (position = entry.last; position > entry.first && is_hopeless(step, position);) --position;
        entry.last = position - 1;
        if (position == entry.first) --count_;
        return true;
    }

private:
    void push(Choice choice) {
        if (count_ == entries_.size()) [[unlikely]]
            entries_.resize(2 * count_ + 16);
        entries_[count_++] = choice;
    }

    size_t* boundaries_;
    size_t count_ = 0;
    std::vector<Choice>& entries_;
};

GroupWalk::GroupWalk(const Nfa& nfa, const ClassScanner& scanner)
    : nfa_(nfa), scanner_(scanner), wide_classes_(nfa.tree()), boundaries_(2 * (size_t{nfa.tree().group_count} + 1)) {
    using NodeType = Nfa::Node::Type;
    for (uint32_t index = 0; index < nfa.size(); ++index) {
        const Nfa::Node& node = nfa.node(index);
        const Nfa::Node& next = nfa.node(node.next);
        Step step{Step::Type::Accept, node.assertion, node.next, node.other, {}};
        if (node.type == NodeType::Assert) step.type = Step::Type::Assert;
        if (node.type == NodeType::Save) step.type = Step::Type::Save;
        if (node.type == NodeType::Split) step.type = Step::Type::Split;
        if (node.type == NodeType::Consume) {
            step.type = Step::Type::Consume;
            step.exits = ~nfa.tree().single_bytes[node.other];
        } else if (node.type == NodeType::Split && next.type == NodeType::Consume && next.next == index) {
            step.type = Step::Type::Run;
            step.exits = ~nfa.tree().single_bytes[next.other];
        }
        steps_.push_back(step);
    }
    find_first_bytes();
}

// Most steps lead to earlier ones, so a few rounds settle it.
void GroupWalk::find_first_bytes() {
    const ByteClass wide = nfa_.tree().flags.encoding == Encoding::Utf8 ? kHighBytes : ByteClass();
    for (bool has_changed = true; std::exchange(has_changed, false);) {
        for (Step& step : steps_) {
            if (step.type == Step::Type::Accept) continue;
            ByteClass bytes = step.type == Step::Type::Consume ? ~step.exits | wide : steps_[step.next].first_bytes;
            if (step.type == Step::Type::Run || step.type == Step::Type::Split) bytes |= steps_[step.other].first_bytes;
            has_changed |= std::exchange(step.first_bytes, bytes) != bytes;
        }
    }
}

inline bool GroupWalk::is_wide(char byte) const {
    return !is_ascii(byte) && nfa_.tree().flags.encoding == Encoding::Utf8;
}

// The size of the first character if it is in the step's set, or zero.
inline size_t GroupWalk::consume(const Step& step, std::string_view rest) {
    if (rest.empty()) return 0;
    if (!step.exits.contains(rest.front())) return 1;
    if (!is_wide(rest.front())) return 0;
    const Character character = decode_wide(rest);
    return wide_classes_.is_in_set(character.code, step.other) ? character.size : 0;
}

inline size_t GroupWalk::run_size(const Step& step, std::string_view rest) const {
    constexpr size_t kShort = 4;
    for (size_t size = 0; size < kShort; ++size) {
        if (size == rest.size() || step.exits.contains(rest[size])) return size;
    }
    return scanner_.find_member(rest, step.exits);
}

inline bool GroupWalk::walk(std::string_view text, Span match) {
    Choices choices(boundaries_.data(), choices_);
    uint32_t index = nfa_.start();
    size_t position = match.begin;
    // A run that is read again counts for a step each vector.
    auto steps_left = static_cast<ptrdiff_t>(16 * (match.end - match.begin) + 4 * steps_.size());
    const auto is_hopeless = [&](uint32_t step, size_t place) {
        --steps_left;
        return place < match.end && !steps_[step].first_bytes.contains(text[place]);
    };
    while (--steps_left > 0) {
        const Step& step = steps_[index];
        const std::string_view rest(text.data() + position, match.end - position);
        index = step.next;
        bool is_viable = true;
        if (step.type == Step::Type::Save) {
            choices.save(step.other, position);
        } else if (step.type == Step::Type::Consume) {
            const size_t size = consume(step, rest);
            position += size;
            is_viable = size > 0;
        } else if (step.type == Step::Type::Run) {
            const size_t size = run_size(step, rest);
            steps_left -= static_cast<ptrdiff_t>(size / 64);
            if (size < rest.size() && is_wide(rest[size])) {
                choices.offer(step.other, position, position + size);
            } else {
                if (size > 0) choices.offer(step.other, position, position + size - 1);
                index = step.other;
            }
            position += size;
        } else if (step.type == Step::Type::Split) {
            if (is_hopeless(step.next, position)) {
                index = step.other;
            } else {
                choices.offer(step.other, position, position);
            }
        } else if (step.type == Step::Type::Assert) {
            is_viable = nfa_.holds_at(step.assertion, text, position);
        } else {
            if (rest.empty()) return true;
            is_viable = false;
        }
        if (!is_viable && !choices.back_up(index, position, is_hopeless)) return false;
    }
    return false;
}

bool GroupWalk::capture(std::string_view text, Span match, Groups& groups) {
    std::ranges::fill(boundaries_, kNowhere);
    if (!walk(text, match)) return false;
    groups.resize(boundaries_.size() / 2);
    groups[0] = match;
    for (size_t index = 1; index < groups.size(); ++index) {
        const Span group{boundaries_[2 * index], boundaries_[2 * index + 1]};
        groups[index] = group.begin == kNowhere ? std::nullopt : std::optional(group);
    }
    return true;
}

}  // namespace jitawk
