#include "runtime/state/columns.h"

namespace jitawk {

void KeyColumn::fill(const ComingFields& fields, uint64_t seed, const HashTable* table) {
    checks::took(Optimisation::KeyColumns);
    const auto make_keys = [&](const auto& prefetch_slot) {
        fields.for_each([&](size_t record, const char* text, size_t size) {
            const Key key = keys[record] = Key::of_text({text, size});
            prefetch_slot(hashes[record] = key.hash(seed));
        });
    };
    if (table != nullptr && !table->fits_cache()) {
        make_keys([&](uint32_t hash) { table->prefetch_slot(hash); });
    } else {
        make_keys([](uint32_t) {});
    }
    if (table != nullptr)
        table->find_all(std::span(keys).first(count()), std::span(hashes).first(count()), rows.data());
    prefetched_.clear();
}

void KeyColumn::prefetch(const Array& array) {
    prefetched_.push_back(&array);
    for (size_t record = 0; record < count(); ++record) array.prefetch_first_step(keys[record], hashes[record]);
    if (array.table().row_count() > 0) array.prefetch_rows(std::span(hashes).first(count()));
}

}  // namespace jitawk
