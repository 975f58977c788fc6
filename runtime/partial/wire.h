// The numbers and texts that states are made of; docs/states.md has the format.
#pragma once

#include <bit>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/support/buffer.h"

namespace jitawk {

class WireWriter {
public:
    [[gnu::always_inline]] void number(uint64_t value) {
        char* target = bytes.prepare(kLongestNumber);
        for (; value >= 0x80; value >>= 7) *target++ = static_cast<char>(value | 0x80);
        *target = static_cast<char>(value);
        bytes.commit(target + 1);
    }
    void word(uint64_t value) {
        static_assert(std::endian::native == std::endian::little);
        bytes.commit(static_cast<char*>(std::memcpy(bytes.prepare(sizeof value), &value, sizeof value)) + sizeof value);
    }
    void real(double value) { word(std::bit_cast<uint64_t>(value)); }
    void flag(bool value) { number(value ? 1 : 0); }
    void text(std::string_view value) {
        number(value.size());
        bytes.append(value);
    }
    template <typename Items, typename Write>
    void list(const Items& items, Write write) {
        number(items.size());
        for (const auto& item : items) write(item);
    }

    std::string copy() const { return std::string(bytes.view()); }

    Buffer bytes;

private:
    static constexpr size_t kLongestNumber = 10;
};

// After a fault it gives zeros and empty texts, so a caller need check only at the end.
class WireReader {
public:
    explicit WireReader(std::string_view bytes) : rest_(bytes) {}

    [[gnu::always_inline]] uint64_t number(uint64_t most = ~uint64_t{0}) {
        if (rest_.empty() || static_cast<uint8_t>(rest_[0]) > std::min<uint64_t>(most, 0x7f)) return long_number(most);
        return static_cast<uint8_t>(take(1)[0]);
    }
    uint64_t long_number(uint64_t most) {
        uint64_t value = 0;
        for (unsigned shift = 0; shift < 64 && !rest_.empty(); shift += 7) {
            const auto byte = static_cast<uint8_t>(take(1)[0]);
            value |= uint64_t{byte & 0x7fU} << shift;
            if (byte < 0x80) return require(value <= most) ? value : 0;
        }
        require(false);
        return 0;
    }
    uint64_t word() {
        const std::string_view bytes = take(8);
        return bytes.empty() ? 0 : load<uint64_t>(bytes.data());
    }
    // Takes the number zero, if that is next.
    bool skip_zero() { return rest_.starts_with('\0') && number() == 0; }
    double real() { return std::bit_cast<double>(word()); }
    bool flag() { return number(1) != 0; }
    std::string_view text() { return take(number()); }
    std::string_view take(uint64_t size) {
        if (!require(size <= rest_.size())) return {};
        const std::string_view taken(rest_.data(), size);
        rest_.remove_prefix(taken.size());
        return taken;
    }
    // Calls `read` for each item of a list.
    template <typename Read>
    void each(Read read) {
        for (uint64_t left = number(rest_.size()); left > 0 && is_sound_; --left) read();
    }

    // Returns the condition.
    bool require(bool condition) {
        if (!condition) rest_ = {};
        is_sound_ = is_sound_ && condition;
        return condition;
    }
    bool is_sound() const { return is_sound_; }
    bool is_finished() const { return is_sound_ && rest_.empty(); }
    std::string_view rest() const { return rest_; }

private:
    std::string_view rest_;
    bool is_sound_ = true;
};

}  // namespace jitawk
