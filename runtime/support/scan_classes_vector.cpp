// The class scans, on a bit mask for each 64 bytes.
#include <algorithm>

#include "runtime/support/scan_chain.h"
#include "runtime/support/scan_classes.h"
#include "runtime/support/scan_members.h"

namespace jitawk {
namespace {

using namespace chunks;

template <typename Fit>
KERNEL ProbeHits find_probes(const char* text, size_t count, Fit fit) {
    for (size_t base = 0; base < count; base += kWidth) {
        if (const Mask mask = fit(text + base)) return {base, mask & first_bits(count - base)};
    }
    return {count, 0};
}

template <typename Way>
KERNEL ProbeHits find_probed_classes(const char* text, size_t count, const Probes& probes) {
    return find_probes(text, count, [&](const char* source) {
        const auto fit = [&](size_t index) {
            return Way::members(source + probes.distances[index], probes.classes[index]);
        };
        return fit(0) & fit(1) & fit(2);
    });
}

KERNEL ProbeHits find_probed_bytes(const char* text, size_t count, const Probes& probes) {
    return find_probes(text, count, [&](const char* source) {
        const auto fit = [&](size_t index) {
            return Chunk(source + probes.distances[index]).equal(probes.bytes[index]);
        };
        return fit(0) & fit(1) & fit(2);
    });
}

template <typename Way>
KERNEL ProbeHits find_probed_buckets(const char* text, size_t count, const Probes& probes) {
    return find_probes(text, count, [&](const char* source) { return Way::in_common_bucket(source, probes); });
}

template <typename Way>
KERNEL size_t find_member(std::string_view text, const ByteClass& members) {
    for (size_t start = 0;; start += kWidth) {
        const Mask found = Way::members(text.data() + start, members);
        if (found != 0 || start + kWidth >= text.size())
            return std::min(start + static_cast<size_t>(std::countr_zero(found)), text.size());
    }
}

// Without a shuffle, a mask costs more than the few bytes that most searches read.
size_t find_member_plainly(std::string_view text, const ByteClass& members) {
    return kPlainClassScanner.find_member(text, members);
}

// Gives the bytes that matches cover, for one chunk after another.
template <typename Way>
class Coverage {
public:
    KERNEL Coverage(std::string_view text, const ClassRun& run)
        : text_(text), members_(run.members), least_(run.least) {}

    KERNEL Mask next(size_t start, Mask valid) {
        non_ascii_ |= Chunk(text_.data() + start).non_ascii() & valid;
        const Mask members = Way::members(text_.data() + start, members_) & valid;
        if (least_ == 1) return members;
        // A run is long enough wherever `least` members follow one another, which may be in the next chunk.
        const size_t ahead = std::min(start + kWidth, text_.size());
        const Mask later = Way::members(text_.data() + ahead, members_) & first_bits(text_.size() - ahead);
        Mask heads = members;
        for (size_t shift = 1; shift < least_; ++shift) heads &= members >> shift | later << (kWidth - shift);
        Mask covered = heads;
        for (size_t shift = 1; shift < least_; ++shift) covered |= heads << shift | earlier_heads_ >> (kWidth - shift);
        earlier_heads_ = heads;
        return covered;
    }
    KERNEL bool saw_non_ascii() const { return non_ascii_ != 0; }

private:
    std::string_view text_;
    const ByteClass& members_;
    size_t least_;
    Mask earlier_heads_ = 0;
    Mask non_ascii_ = 0;
};

template <typename Way, typename Offsets>
KERNEL ScanResult find_runs(std::string_view text, const ClassRun& run, uint32_t limit, uint32_t* bounds) {
    Coverage<Way> coverage(text, run);
    uint32_t* next = bounds;
    Mask previous = 0;
    for (size_t start = 0;; start += kWidth) {
        const size_t left = text.size() - start;
        const Mask covered = coverage.next(start, first_bits(left));
        next = run.repeats ? Offsets::template write<8, false>(covered ^ (covered << 1 | previous), start, next)
                           : Offsets::template write<4, true>(covered, start, next);
        previous = covered >> (kWidth - 1);
        const auto count = static_cast<uint32_t>((next - bounds) / 2);
        if (left < kWidth || count >= limit) return {count, left < kWidth, coverage.saw_non_ascii()};
    }
}

template <typename Way>
KERNEL Squeezed squeeze_runs(std::string_view text, const ClassRun& run, std::string_view replacement, char* target) {
    Coverage<Way> coverage(text, run);
    const Mask joins = run.repeats ? ~Mask{0} : 0;
    const Mask replaces = replacement.empty() ? 0 : ~Mask{0};
    const char byte = replacement.empty() ? '\0' : replacement.front();
    uint32_t count = 0;
    Mask previous = 0;
    for (size_t start = 0; start < text.size(); start += kWidth) {
        const Mask valid = first_bits(text.size() - start);
        const Mask covered = coverage.next(start, valid);
        const Mask heads = covered & ~((covered << 1 | previous) & joins);
        previous = covered >> (kWidth - 1);
        count += static_cast<uint32_t>(std::popcount(heads));
        target =
            Way::pack(text.data() + start, (valid & ~covered) | (heads & replaces), heads & replaces, byte, target);
    }
    return {target, count, coverage.saw_non_ascii()};
}

template <template <auto> typename Built, typename Way, typename Offsets>
constexpr ClassScanner make_scanner(const ChainScanner* chains) {
    ClassScanner scanner{
        Built<find_probed_classes<Way>>::run, Built<find_probed_bytes>::run, nullptr, find_member_plainly,
        Built<find_runs<Way, Offsets>>::run,  Built<squeeze_runs<Way>>::run, chains};
    if constexpr (!std::is_same_v<Way, ByLookups>) {
        scanner.find_probed_buckets = Built<find_probed_buckets<Way>>::run;
        scanner.find_member = Built<find_member<Way>>::run;
    }
    return scanner;
}

}  // namespace

constexpr ClassScanner kBaselineClassScanner = make_scanner<Baseline, ByLookups, BitByBit>(nullptr);
#if defined(__x86_64__)
constexpr ClassScanner kAvx2ClassScanner = make_scanner<Avx2, ByShuffles, BitByBit>(&kAvx2ChainScanner);
constexpr ClassScanner kAvx512ClassScanner = make_scanner<Avx512, ByPermutes, Compressing>(&kAvx512ChainScanner);
#else
constexpr ClassScanner kNeonClassScanner = make_scanner<Baseline, ByTables, BitByBit>(&kNeonChainScanner);
#endif

}  // namespace jitawk
