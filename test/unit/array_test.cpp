#include <algorithm>
#include <map>

#include "runtime/support/strings.h"
#include "runtime/value/key_list.h"
#include "test/unit/support.h"

namespace jitawk::test {
namespace {

bool is_plain_integer(const std::string& key) {
    return !key.empty() && key.size() <= 15 && std::ranges::all_of(key, is_digit) && (key == "0" || key[0] != '0');
}

// The plain twin of Array.
struct Model {
    std::vector<std::string> ordered_keys() const {
        std::vector<std::tuple<bool, uint64_t, std::string>> ranked;
        ranked.reserve(entries.size());
        for (const auto& [key, entry] : entries)
            ranked.emplace_back(!is_plain_integer(key), is_plain_integer(key) ? std::stoull(key) : entry.first, key);
        std::ranges::sort(ranked);
        std::vector<std::string> keys(ranked.size());
        std::ranges::transform(ranked, keys.begin(), [](const auto& row) { return std::get<2>(row); });
        return keys;
    }

    std::map<std::string, std::pair<size_t, std::string>> entries;  // With the time of insertion.
};

std::vector<std::string> keys_of(Heap& heap, const Array& array) {
    std::vector<std::string> texts;
    Buffer scratch;
    const KeyList keys(heap, array);
    for (const Key key : keys.keys()) texts.emplace_back(key.to_text(scratch).view());
    return texts;
}

std::string random_key(Random& random, size_t style, size_t step) {
    switch (random.below(8) == 0 ? random.below(7) : style) {
    case 0: return concat(step / 2 + random.below(9));
    case 1: return concat(3000 - step / 2);
    case 2: return concat(random.below(700));
    case 3: return concat(random.below(300) * 4096);
    case 4: return concat(random.below(30), '\034', random.below(30));
    case 5: return concat("a prefix that they all share ", random.below(400));
    default: return random.text({"0", "1", "9", "-", "\034", "a", "999999", {"\0", 1}}, random.below(6));
    }
}

TEST_CASE("an array behaves as an ordered map, whatever its keys") {
    for (uint64_t seed = 0; seed < 42; ++seed) {
        CAPTURE(seed);
        Random random(seed);
        Heap heap;
        Array array(heap);
        Model model;
        for (size_t step = 0; step < 5000; ++step) {
            const std::string text = random_key(random, seed % 7, step);
            const Padded padded(text);
            const Key key = Key::of_text(padded.view());
            const auto known = model.entries.find(text);
            REQUIRE((array.find(key) != nullptr) == (known != model.entries.end()));
            if (known != model.entries.end()) CHECK(array.find(key)->view() == known->second.second);
            if (random.below(4000) == 0) {
                array.clear();
                model.entries.clear();
            } else if (random.below(10) < seed % 6) {
                array.erase(key);
                model.entries.erase(text);
            } else {
                const Padded value(random.text({"x", "a longer value"}, random.below(4)));
                heap.assign(array.at(key), Text::view_of(value.view()));
                model.entries.try_emplace(text, step, "").first->second.second = value.view();
            }
        }
        CHECK(array.size() == model.entries.size());
        CHECK(keys_of(heap, array) == model.ordered_keys());
    }
}

TEST_CASE("equal subscripts have one form") {
    const auto key = [](std::string_view text) { return Key::of_text(Padded(text, "12").view()); };
    CHECK(key("12").has_same_bits(Key::integer(12)));
    CHECK(key("123456789012345").has_same_bits(Key::integer(123456789012345)));
    CHECK(key("-12").has_same_bits(Key::of_signed(-12)));
    CHECK(key("3\0344").has_same_bits(Key::pair(3, 4)));
    CHECK(key("-3\034-999999999").has_same_bits(Key::pair(-3, -999999999)));
    for (const std::string_view text : {"012", "-0", "-01", "-", "1.0", "3\03404", "3\034", "", "1 ", "3\034-0", "1-2"})
        CHECK(key(text).form() == text.size());
}

TEST_CASE("appending to a shared string leaves the other owner's alone") {
    Heap heap;
    const Text first = heap.append(heap.copy("ab"), Text::view_of(Padded("c").view()));
    const Owned other(heap, heap.keep(first));
    const Owned longer(heap, heap.append(first, Text::view_of(Padded("d").view())));
    CHECK(other.text().view() == "abc");
    CHECK(longer.text().view() == "abcd");
}

}  // namespace
}  // namespace jitawk::test
