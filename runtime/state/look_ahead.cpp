#include "runtime/state/look_ahead.h"

#include "runtime/state/context.h"

namespace jitawk {

[[gnu::always_inline]] inline std::optional<Key> LookAhead::find_coming_key(Context& context, uint32_t field) {
    constexpr size_t kDistance = 3 * kStride;
    const RecordWindow& window = context.input.reader.window;
    const Splitter& splitter = context.field_syntax.splitter();
    const bool is_cheap = splitter.mode == Splitter::Mode::Blanks || splitter.mode == Splitter::Mode::Byte ||
                          splitter.mode == Splitter::Mode::Csv;
    if (static_cast<size_t>(window.last - window.next) < kDistance ||
        ((!is_cheap || context.parses_lines) && field > 0))
        return std::nullopt;

    const size_t begin = window.next[kDistance - 2] + 1;
    std::string_view text(window.data + begin, window.next[kDistance - 1] - begin);
    RecordWindow ahead = window;
    ahead.next += kDistance - 1;
    if (field > 0 && ahead.has_indexed_fields()) {
        const FieldIndex::Fields fields = context.record.index().next_fields(ahead);
        if (fields.count < field) return std::nullopt;
        const uint32_t* bounds = fields.bounds + 2 * (size_t{field} - 1);
        text = {window.data + bounds[0], bounds[1] - bounds[0]};
    } else if (field > 0) {
        const char* base = splitter.split(context.conversions, text, field, fields_, context.working.scratch).text;
        if (fields_.size() < field) return std::nullopt;
        text = fields_.piece(base, field - 1);
    }
    checks::took(Optimisation::Prefetch);
    ++clock_;
    return Key::of_text(text);
}

void LookAhead::advance(Context& context, const HashTable& table, uint32_t field) {
    const std::optional<Key> key = find_coming_key(context, field);
    if (!key) return;
    const HashTable::Entry* entry = table.likely_entry(hash_at(2 * kStride));
    if (entry != nullptr && entry->value.has_text()) __builtin_prefetch(entry->value.data());
    __builtin_prefetch(table.likely_entry(hash_at(kStride)));
    table.prefetch_slot(hash_at(0) = table.hash(*key));
}

void LookAhead::advance(Context& context, const RowTable& table, uint32_t field) {
    const std::optional<Key> key = find_coming_key(context, field);
    if (!key) return;
    if (key->form() == Key::kLong) table.prefetch_long_key(hash_at(2 * kStride));
    table.prefetch_row(hash_at(kStride));
    table.prefetch_slot(hash_at(0) = table.hash(*key));
}

}  // namespace jitawk
