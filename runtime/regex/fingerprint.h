// A short stretch of text, given as the bytes allowed at each offset, and the search for it.
// A vector scan tests the three rarest offsets; each hit then costs a compare for a literal, or a lookup a byte.
#pragma once

#include "runtime/regex/span.h"
#include "runtime/support/buffer.h"
#include "runtime/support/scan_classes.h"

namespace jitawk {

// The stretch alone, for where there is just one place to look.
class Sequence {
public:
    explicit Sequence(std::vector<ByteClass> positions);

    size_t size() const { return size_; }
    // Empty unless each offset allows just one byte.
    std::string_view literal() const { return literal_.view(); }

    // `text` must be padded, and long enough.
    bool fits(const char* text) const {
        if (!literal_.empty()) return begin_alike(text, literal_.data(), size_);
        for (const ByteClass& allowed : positions_) {
            if (!allowed.contains(*text++)) return false;
        }
        return true;
    }

protected:
    size_t size_;
    Buffer literal_;
    std::vector<ByteClass> positions_;
};

// A sequence with the scan that finds it.
class Fingerprint : public Sequence {
public:
    // There must be at least one position.
    Fingerprint(std::vector<ByteClass> positions, const ClassScanner& scanner);

    // Given the same positions for each of the alternatives that they unite, keeps those apart in the
    // scan if that makes it stop much less often: ab|cd then no longer stops at "ad".
    void separate(std::vector<std::vector<ByteClass>> alternatives, const ClassScanner& scanner);

    // A guess at the share of offsets in ordinary text that the scan stops at.
    double frequency() const { return frequency_; }

    // Goes through the places where it fits in padded text, and keeps each scan's mask for the next call.
    class Cursor {
    public:
        explicit Cursor(std::string_view text) : text_(text) {}

        // The first offset at or after `from` that passes the scan, or kNowhere. `from` must not decrease.
        size_t next_likely(const Fingerprint& fingerprint, size_t from) {
            if (from < scanned_) {
                if (const uint64_t rest = mask_ >> (from + kWidth - scanned_)) return from + lowest(rest);
                from = scanned_;
            }
            if (from + fingerprint.size_ > text_.size()) return kNowhere;
            const ProbeHits hits = fingerprint.scan_(text_.data() + from, text_.size() + 1 - fingerprint.size_ - from,
                                                     fingerprint.probes_);
            if (hits.mask == 0) return kNowhere;
            const size_t first = lowest(hits.mask);
            mask_ = hits.mask;
            scanned_ = from + hits.base + kWidth;
            return from + hits.base + first;
        }
        // Likewise, where all of it fits.
        size_t next(const Fingerprint& fingerprint, size_t from) {
            while (true) {
                const size_t likely = next_likely(fingerprint, from);
                if (likely == kNowhere || fingerprint.confirms(text_.data() + likely)) return likely;
                from = likely + 1;
            }
        }

    private:
        static constexpr size_t kWidth = 64;
        static size_t lowest(uint64_t mask) { return static_cast<size_t>(std::countr_zero(mask)); }

        std::string_view text_;
        size_t scanned_ = 0;  // The mask is for the offsets just below this.
        uint64_t mask_ = 0;
    };

    size_t find(std::string_view text, size_t from = 0) const { return Cursor(text).next(*this, from); }

private:
    bool confirms(const char* text) const { return is_all_probed_ || fits(text); }

    ClassScanner::FindProbes scan_;
    bool is_all_probed_;
    Probes probes_;
    double frequency_ = 1;
};

}  // namespace jitawk
