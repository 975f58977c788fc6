// The class scans, a byte at a time.
#include <algorithm>

#include "runtime/support/scan_classes.h"
#include "runtime/support/strings.h"

namespace jitawk {
namespace {

bool fits_classes(const char* text, const Probes& probes) {
    for (size_t index = 0; index < Probes::kCount; ++index) {
        if (!probes.classes[index].contains(text[probes.distances[index]])) return false;
    }
    return true;
}

bool fits_buckets(const char* text, const Probes& probes) {
    unsigned common = ~0U;
    for (size_t index = 0; index < Probes::kCount; ++index) {
        const auto byte = static_cast<uint8_t>(text[probes.distances[index]]);
        common &= probes.buckets[index].by_low_nibble[byte % 16] & probes.buckets[index].by_high_nibble[byte / 16];
    }
    return common != 0;
}

template <auto Fits>
ProbeHits find_probes(const char* text, size_t count, const Probes& probes) {
    const auto fits = [&](size_t offset) { return Fits(text + offset, probes); };
    size_t base = 0;
    while (base < count && !fits(base)) ++base;
    uint64_t mask = 0;
    for (size_t bit = 0; bit < 64 && base + bit < count; ++bit) mask |= uint64_t{fits(base + bit)} << bit;
    return {base, mask};
}

size_t find_member(std::string_view text, const ByteClass& members) {
    size_t offset = 0;
    while (offset < text.size() && !members.contains(text[offset])) ++offset;
    return offset;
}

// Zero if no match begins here.
size_t match_size(std::string_view text, const ClassRun& run) {
    const size_t size = find_member(run.repeats ? text : text.substr(0, 1), ~run.members);
    return size >= run.least ? size : 0;
}

ScanResult find_runs(std::string_view text, const ClassRun& run, uint32_t limit, uint32_t* bounds) {
    uint32_t count = 0;
    size_t offset = 0;
    while (offset < text.size() && count < limit) {
        const size_t size = match_size(text.substr(offset), run);
        if (size > 0) {
            *bounds++ = static_cast<uint32_t>(offset);
            *bounds++ = static_cast<uint32_t>(offset + size);
            ++count;
        }
        offset += std::max<size_t>(size, 1);
    }
    return {count, offset == text.size(), !std::ranges::all_of(text.substr(0, offset + 1), is_ascii)};
}

Squeezed squeeze_runs(std::string_view text, const ClassRun& run, std::string_view replacement, char* target) {
    Squeezed result{target, 0, !std::ranges::all_of(text, is_ascii)};
    while (!text.empty()) {
        const size_t size = match_size(text, run);
        result.end = std::ranges::copy(size > 0 ? replacement : text.substr(0, 1), result.end).out;
        result.count += size > 0 ? 1 : 0;
        text.remove_prefix(std::max<size_t>(size, 1));
    }
    return result;
}

}  // namespace

constexpr ClassScanner kPlainClassScanner{find_probes<fits_classes>,
                                          find_probes<fits_classes>,
                                          find_probes<fits_buckets>,
                                          find_member,
                                          find_runs,
                                          squeeze_runs};

}  // namespace jitawk
