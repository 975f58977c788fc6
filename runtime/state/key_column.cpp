#include "runtime/state/columns.h"
#include "runtime/support/scan_chunk.h"

namespace jitawk {

[[gnu::always_inline]] inline void KeyColumn::make_keys(const ComingFields& fields, uint64_t seed,
                                                        const auto& prefetch_slot) {
    fields.for_each([&](size_t record, const char* text, size_t size) __attribute__((always_inline)) {
        const Key key = keys[record] = Key::of_text({text, size});
        prefetch_slot(hashes[record] = key.hash(seed));
    });
}

void KeyColumn::fill(const Scanner& scanner, const ComingFields& fields, uint64_t seed, const SharedTable* table) {
    checks::took(Optimisation::KeyColumns);
    prefetched_.clear();
    chunks::run_as_widely_as(scanner, [&] {
        if (table != nullptr && !table->fits_cache()) {
            make_keys(fields, seed, [table](uint32_t hash) { table->prefetch_slot(hash); });
        } else {
            make_keys(fields, seed, [](uint32_t) {});
        }
        if (table != nullptr)
            table->find_all(std::span(keys).first(count()), std::span(hashes).first(count()), rows.data());
    });
    if (table == nullptr || table->fits_cache()) return;
    for (const uint32_t column : table->boxed_columns) table->prefetch_texts(std::span(rows).first(count()), column);
}

void KeyColumn::prefetch(const Array& array) {
    prefetched_.push_back(&array);
    for (size_t record = 0; record < count(); ++record) array.prefetch_first_step(keys[record], hashes[record]);
    array.prefetch_rows(std::span(hashes).first(count()));
}

}  // namespace jitawk
