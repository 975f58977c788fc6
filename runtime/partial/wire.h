// The numbers and texts that states are made of; docs/states.md has the format.
#pragma once

#include <bit>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace jitawk {

class WireWriter {
public:
    void number(uint64_t value) {
        for (; value >= 0x80; value >>= 7) bytes += static_cast<char>(value | 0x80);
        bytes += static_cast<char>(value);
    }
    void word(uint64_t value) {
        static_assert(std::endian::native == std::endian::little);
        bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
    }
    void real(double value) { word(std::bit_cast<uint64_t>(value)); }
    void flag(bool value) { number(value ? 1 : 0); }
    void text(std::string_view value) {
        number(value.size());
        bytes += value;
    }
    template <typename Items, typename Write>
    void list(const Items& items, Write write) {
        number(items.size());
        for (const auto& item : items) write(item);
    }

    std::string bytes;
};

// After a fault it gives zeros and empty texts, so a caller need check only at the end.
class WireReader {
public:
    explicit WireReader(std::string_view bytes) : rest_(bytes) {}

    uint64_t number(uint64_t most = ~uint64_t{0}) {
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
        uint64_t value = 0;
        for (size_t index = 0; index < bytes.size(); ++index)
            value |= uint64_t{static_cast<uint8_t>(bytes[index])} << 8 * index;
        return value;
    }
    // Takes the number zero, if that is next.
    bool skip_zero() { return rest_.starts_with('\0') && number() == 0; }
    double real() { return std::bit_cast<double>(word()); }
    bool flag() { return number(1) != 0; }
    std::string_view text() { return take(number()); }
    std::string_view take(uint64_t size) {
        const std::string_view taken = rest_.substr(0, require(size <= rest_.size()) ? size : 0);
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
