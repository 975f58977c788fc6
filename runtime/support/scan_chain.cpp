#include "runtime/support/scan_chain.h"

#include "runtime/support/scan_members.h"

// Without a shuffle a class's mask costs more than the DFA does, so there is no baseline form.
namespace jitawk {
namespace {

using namespace chunks;

// The bytes that a step reads, if it may begin at `marks`.
KERNEL Mask read_from(Mask marks, Mask members, const Chain::Step& step) {
    const Mask first = marks & members;
    if (!step.repeats) return first;
    asm("");  // A branch that the regex decides is predicted, where a select would wait for both sides.
    return (members & ~(members + first)) | first;
}

KERNEL Mask marks_after(Mask marks, Mask read, const Chain::Step& step) {
    if (!step.is_optional) return read << 1;
    asm("");
    return read << 1 | marks;
}

// Takes the marks through every step, for one chunk. consume(step, marks) takes them through a class.
template <typename Consume>
KERNEL Mask advance(const Chain& chain, Mask marks, Consume consume) {
    std::array<Mask, Chain::kMostSteps> forks;
    Mask* fork = forks.data();
    for (const Chain::Step& step : chain.steps()) {
        if (step.action == Chain::Action::Consume) [[likely]] {
            marks = consume(step, marks);
        } else if (step.action == Chain::Action::Fork) {
            *fork++ = marks;
        } else if (step.action == Chain::Action::Switch) {
            std::swap(marks, fork[-1]);
        } else {
            marks |= *--fork;
        }
    }
    return marks;
}

KERNEL Mask possible_ends(Mask valid, const Chain& chain) { return chain.ends_with_text ? valid + 1 : valid << 1 | 1; }
KERNEL size_t highest(Mask mask) { return kWidth - 1 - static_cast<size_t>(std::countl_zero(mask)); }

KERNEL bool is_unreadable(const char* source, Mask valid, const Chain& chain) {
    return chain.needs_ascii && (Chunk(source).non_ascii() & valid) != 0;
}

template <typename Way>
KERNEL size_t run_first_chunk(std::string_view text, const Chain& chain, uint64_t starts) {
    const Mask valid = first_bits(text.size());
    const Mask allowed = possible_ends(valid, chain);
    if (is_unreadable(text.data(), valid, chain)) return ChainScanner::kNotAscii;
    Mask all_read = 0;
    const Mask ends = allowed & advance(chain, starts, [&](const Chain::Step& step, Mask marks) {
                          const Mask read = read_from(marks, Way::members(text.data(), step.members) & valid, step);
                          all_read |= read;
                          return marks_after(marks, read, step);
                      });
    if (all_read >> (kWidth - 1) != 0) return ChainScanner::kGoesOn;
    return ends != 0 ? highest(ends) : ChainScanner::kNoMatch;
}

template <typename Way, bool WantsLongest>
KERNEL size_t run_chain(std::string_view text, const Chain& chain) {
    const Mask everywhere = WantsLongest || chain.begins_with_text ? 0 : ~Mask{0};
    size_t end = ChainScanner::kNoMatch;
    Mask carries = 0;  // A bit for each class, in order, that read the last byte of the chunk before.
    for (size_t start = 0;; start += kWidth) {
        const char* source = text.data() + start;
        const size_t left = text.size() - start;
        const Mask valid = first_bits(left);
        if (is_unreadable(source, valid, chain)) return ChainScanner::kNotAscii;
        const Mask earlier = std::exchange(carries, 0);
        unsigned place = 0;
        Mask ends = advance(chain, everywhere | (start == 0 ? 1 : 0), [&](const Chain::Step& step, Mask marks) {
            const Mask carry = earlier >> place & 1;
            const Mask read =
                read_from(marks | (step.repeats ? carry : 0), Way::members(source, step.members) & valid, step);
            carries |= read >> (kWidth - 1) << place++;
            return marks_after(marks, read, step) | carry;
        });
        ends &= possible_ends(valid, chain);
        end = ends != 0 ? start + highest(ends) : end;
        if (left < kWidth || (carries | everywhere) == 0 || (!WantsLongest && ends != 0)) return end;
    }
}

template <typename Way>
KERNEL bool trace(std::string_view text, const Chain& chain, uint64_t* traced) {
    const Mask valid = first_bits(text.size());
    Mask marks = 1;
    for (const Chain::Step& step : chain.steps()) {
        *traced++ = marks;
        marks = marks_after(marks, read_from(marks, Way::members(text.data(), step.members) & valid, step), step);
    }
    return !is_unreadable(text.data(), valid, chain);
}

template <template <auto> typename Built, typename Way>
constexpr ChainScanner make_scanner() {
    return {Built<run_first_chunk<Way>>::run, Built<run_chain<Way, true>>::run, Built<run_chain<Way, false>>::run,
            Built<trace<Way>>::run};
}

}  // namespace

#if defined(__x86_64__)
constexpr ChainScanner kAvx2ChainScanner = make_scanner<Avx2, ByShuffles>();
constexpr ChainScanner kAvx512ChainScanner = make_scanner<Avx512, ByPermutes>();
#else
constexpr ChainScanner kNeonChainScanner = make_scanner<Baseline, ByTables>();
#endif

}  // namespace jitawk
