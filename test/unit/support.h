#pragma once

#define DOCTEST_CONFIG_NO_EXCEPTIONS_BUT_WITH_ALL_ASSERTS
#define DOCTEST_CONFIG_USE_STD_HEADERS
#include <doctest/doctest.h>

#include <ostream>
#include <random>
#include <string>
#include <vector>

#include "runtime/io/source.h"
#include "runtime/support/bounds.h"
#include "runtime/support/buffer.h"
#include "runtime/support/reporter.h"
#include "runtime/text/text_rules.h"

namespace jitawk::test {

class Random {
public:
    explicit Random(uint64_t seed) : engine_(seed) {}

    uint64_t bits() { return engine_(); }
    size_t below(size_t limit) { return engine_() % limit; }
    template <typename Item>
    Item pick(std::initializer_list<Item> items) {
        return std::data(items)[below(items.size())];
    }
    std::string text(std::initializer_list<std::string_view> pieces, size_t count) {
        std::string result;
        while (count-- > 0) result += pick(pieces);
        return result;
    }
    // Favours the sizes at which a vector ends.
    size_t size() { return below(2) == 0 ? below(200) : 64 * (1 + below(3)) + below(5) - 2; }

private:
    std::mt19937_64 engine_;
};

// Text whose padding is full of what scans look for, so that reading past the end shows.
class Padded {
public:
    explicit Padded(std::string_view text, std::string_view filler = "a ,\"\n1\xc3")
        : size_(text.size()), bytes_(text) {
        while (bytes_.size() < size_ + kPadding) bytes_.append(filler);
    }
    std::string_view view() const { return bytes_.view().substr(0, size_); }

private:
    size_t size_;
    Buffer bytes_;
};

inline std::vector<std::string> pieces_of(const char* text, const Bounds& bounds, size_t most = Bounds::kAll) {
    std::vector<std::string> pieces;
    for (size_t index = 0; index < std::min(bounds.size(), most); ++index)
        pieces.emplace_back(bounds.piece(text, index));
    return pieces;
}

// Gives its text in pieces of random sizes, as a pipe may.
class DrippingSource final : public Source {
public:
    DrippingSource(std::string text, Random& random, size_t largest_piece = 9)
        : text_(std::move(text)), random_(random), largest_piece_(largest_piece) {}

    SourceRead read(char* target, size_t capacity) override {
        const size_t size = text_.copy(target, std::min(capacity, 1 + random_.below(largest_piece_)), position_);
        position_ += size;
        return {size};
    }

private:
    std::string text_;
    Random& random_;
    size_t largest_piece_;
    size_t position_ = 0;
};

class StrictReporter final : public Reporter {
public:
    void warn(const std::string& message) override { FAIL_CHECK(message); }

private:
    void stop(const std::string& message) override { FAIL_CHECK(message); }
};

class KeptMessages final : public Messages {
public:
    KeptMessages() : Messages("test") {}
    void print(std::string_view message) const override { lines.emplace_back(message); }

    mutable std::vector<std::string> lines;
};

// All that the floors below the context need.
struct Surroundings {
    StrictReporter reporter;
    KeptMessages messages;
    TextRules rules{reporter, messages, best_scanner()};
};

}  // namespace jitawk::test
