#include "runtime/regex/fingerprint.h"

#include <algorithm>

#include "runtime/support/strings.h"

namespace jitawk {
namespace {

// A rough share of logs, tables and prose. Only the order of magnitude matters.
constexpr float share_of(uint8_t code) {
    const auto byte = static_cast<char>(code);
    if (byte == ' ') return 0.12F;
    if (contains("etaoinsr", byte)) return 0.045F;
    if (is_digit(byte) || contains("lhdcum.,/\t", byte)) return 0.02F;
    if (is_lower(byte) || contains("-:\"_\n", byte)) return 0.008F;
    // Text in one script repeats a few leading bytes, so those after them tell more.
    if (code >= 0xc0) return 0.0002F;
    return is_ascii(byte) ? 0.002F : 0.0001F;
}

constexpr std::array<float, 256> kShares = [] {
    std::array<float, 256> shares{};
    for (size_t code = 0; code < shares.size(); ++code) shares[code] = share_of(static_cast<uint8_t>(code));
    return shares;
}();

float share_of(const ByteClass& bytes) {
    if ((bytes & kAsciiBytes) == kAsciiBytes) return 1;
    float total = 0;
    bytes.for_each([&](uint8_t byte) { total += kShares[byte]; });
    return std::min(total, 1.0F);
}

using Ranking = std::array<std::pair<float, uint32_t>, Probes::kCount>;

// The rarest positions and their shares. Places that are left over have a share above one.
template <typename ShareAt>
Ranking rank(size_t count, ShareAt share_at) {
    Ranking rarest;
    rarest.fill({2, 0});
    for (uint32_t index = 0; index < count; ++index) {
        std::pair<float, uint32_t> candidate(share_at(index), index);
        for (auto& place : rarest) {
            if (candidate.first < place.first) std::swap(candidate, place);
        }
    }
    return rarest;
}

// The share of text that passes one bucket of a probe.
float share_of(const Probes::Buckets& buckets, unsigned bucket) {
    float total = 0;
    for (size_t high = 0; high < 16; ++high) {
        for (size_t low = 0; (buckets.by_high_nibble[high] >> bucket & 1) != 0 && low < 16; ++low)
            total += (buckets.by_low_nibble[low] >> bucket & 1) != 0 ? kShares[high * 16 + low] : 0;
    }
    return std::min(total, 1.0F);
}

}  // namespace

Sequence::Sequence(std::vector<ByteClass> positions) : size_(positions.size()), positions_(std::move(positions)) {
    for (const ByteClass& bytes : positions_) {
        const int only_member = bytes.only_member();
        if (only_member < 0) {
            literal_.clear();
            break;
        }
        literal_.append(static_cast<char>(only_member));
    }
}

Fingerprint::Fingerprint(std::vector<ByteClass> positions, const ClassScanner& scanner)
    : Sequence(std::move(positions)), scan_(scanner.find_probed_bytes) {
    const Ranking rarest = rank(size_, [&](size_t index) {
        return literal_.empty() ? share_of(positions_[index]) : kShares[static_cast<uint8_t>(literal()[index])];
    });
    is_all_probed_ = size_ <= Probes::kCount && rarest[size_ - 1].first < 1;
    for (size_t index = 0; index < Probes::kCount; ++index) {
        // A probe that any text passes would only cost time, so the first is repeated instead.
        const float share = rarest[index].first;
        const uint32_t distance = rarest[share < 1 ? index : 0].second;
        const int only_member = positions_[distance].only_member();
        frequency_ *= std::min(share, 1.0F);
        probes_.classes[index] = positions_[distance];
        probes_.distances[index] = distance;
        probes_.bytes[index] = static_cast<char>(only_member);
        if (only_member < 0) scan_ = scanner.find_probed_classes;
    }
}

void Fingerprint::separate(std::vector<std::vector<ByteClass>> alternatives, const ClassScanner& scanner) {
    // Those that begin alike share a bucket best.
    std::ranges::sort(alternatives, {}, [](const auto& positions) { return positions.front().only_member(); });
    Probes probes = probes_;
    for (size_t index = 0; index < alternatives.size(); ++index) {
        const auto bit = static_cast<uint8_t>(1U << index * Probes::kBucketCount / alternatives.size());
        for (size_t probe = 0; probe < Probes::kCount; ++probe) {
            alternatives[index][probes.distances[probe]].for_each([&](uint8_t byte) {
                probes.buckets[probe].by_low_nibble[byte % 16] |= bit;
                probes.buckets[probe].by_high_nibble[byte / 16] |= bit;
            });
        }
    }
    double frequency = 0;
    for (unsigned bucket = 0; bucket < Probes::kBucketCount; ++bucket) {
        double share = share_of(probes.buckets[0], bucket);
        for (size_t probe = 1; probe < Probes::kCount; ++probe)
            share *= probes.distances[probe] != probes.distances[0] ? share_of(probes.buckets[probe], bucket) : 1;
        frequency += share;
    }
    if (frequency > frequency_ / 2 || scanner.find_probed_buckets == nullptr) return;
    scan_ = scanner.find_probed_buckets;
    is_all_probed_ = false;
    probes_ = probes;
    frequency_ = frequency;
}

}  // namespace jitawk
