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

// An array, and the model that it must agree with.
struct Twins {
    Twins(Heap& heap, Cells cells) : heap(heap), array(heap, cells) {}

    std::string describe(Value value) const {
        return array.cells() == Cells::Boxed ? std::string(value.view()) : concat(value.payload);
    }
    void check(const std::string& text) const {
        const Value element = array.get(Key::of_text(Padded(text).view()));
        const auto known = model.entries.find(text);
        REQUIRE((element.kind() != Kind::Absent) == (known != model.entries.end()));
        if (known != model.entries.end()) REQUIRE(describe(element) == known->second.second);
    }
    // `shared` is the table that it joined, if any.
    void store(const std::string& text, size_t step, const SharedTable* shared) {
        const Padded padded(text);
        const Key key = Key::of_text(padded.view());
        const uint32_t row = shared != nullptr && step % 3 != 0 ? shared->find(key, shared->hash(key)) : kNoRow;
        Cell* known =
            shared != nullptr ? shared->find_cell(row, {column, static_cast<uint32_t>(shared->stride())}) : nullptr;
        Cell& cell = known != nullptr ? *known : array.cell_at_shared(key, array.table().hash(key), row);
        heap.release(cell.read(array.cells()));
        cell.write(array.cells(), array.cells() == Cells::Boxed ? heap.copy(concat("value ", step))
                                                                : Value::number(static_cast<double>(step)));
        model.entries.try_emplace(text, step, "").first->second.second = describe(cell.read(array.cells()));
    }
    void erase(const std::string& text) {
        array.erase(Key::of_text(Padded(text).view()));
        model.entries.erase(text);
    }
    void clear() {
        array.clear();
        model.entries.clear();
    }
    void check_all() const {
        CHECK(array.size() == model.entries.size());
        CHECK(keys_of(heap, array) == model.ordered_keys());
        for (const auto& [text, entry] : model.entries) check(text);
    }

    Heap& heap;
    Array array;
    Model model;
    uint32_t column = 0;  // In the table that it joined.
};

TEST_CASE("an array behaves as an ordered map, whatever its keys") {
    for (uint64_t seed = 0; seed < 84; ++seed) {
        CAPTURE(seed);
        Random random(seed);
        Heap heap;
        Twins twins(heap, seed < 42 ? Cells::Boxed : Cells::Unboxed);
        for (size_t step = 0; step < 5000; ++step) {
            const std::string text = random_key(random, seed % 7, step);
            twins.check(text);
            if (random.below(4000) == 0) {
                twins.clear();
            } else if (random.below(10) < seed % 6) {
                twins.erase(text);
            } else {
                twins.store(text, step, nullptr);
            }
        }
        twins.check_all();
    }
}

TEST_CASE("arrays that share a table each keep their own keys and order") {
    size_t still_sharing = 0;
    for (uint64_t seed = 0; seed < 140; ++seed) {
        CAPTURE(seed);
        Random random(seed);
        Heap heap;
        SharedTable shared(heap.hash_seed());
        std::array<Twins, 3> all{{{heap, Cells::Unboxed}, {heap, Cells::Boxed}, {heap, Cells::Unboxed}}};
        for (Twins& twins : all) {
            twins.column = static_cast<uint32_t>(shared.stride());
            twins.array.join(shared);
        }
        const size_t rarity = random.pick({30U, 3000U, 30'000U});
        for (size_t step = 0; step < 2000; ++step) {
            const std::string text = random_key(random, seed % 7, step);
            for (Twins& twins : all) {
                twins.check(text);
                const size_t mishap = random.below(rarity);
                if (mishap == 0) twins.clear();
                if (mishap == 1) twins.erase(text);
                if (mishap > 4) twins.store(text, step, &shared);
            }
        }
        for (const Twins& twins : all) twins.check_all();
        still_sharing += shared.sharer_count;
    }
    CHECK(still_sharing > 50);
    CHECK(still_sharing < 350);
}

TEST_CASE("a list of keys that waits is the same as a copy, whatever happens to the array") {
    for (uint64_t seed = 0; seed < 200; ++seed) {
        Random random(seed);
        Heap heap;
        Twins twins(heap, Cells::Unboxed);
        for (size_t step = random.below(200); step > 0; --step)
            twins.store(concat(random.pick({"k", "a key that is too long to be inline "}), step), step, nullptr);
        const KeyList copy(heap, twins.array);
        const KeyList waiting(heap, twins.array, true);
        for (size_t place = 0; place < copy.size(); ++place) {
            REQUIRE(waiting[place].equals(copy[place]));
            const size_t change = random.below(200);
            if (change == 0) twins.clear();
            if (change == 1) twins.erase(concat('k', random.below(200)));
            for (size_t count = change % 4; count > 0; --count)
                twins.store(random_key(random, seed % 7, place), place, nullptr);
        }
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
