// What a core does on a shard. Each `access` is an Access, and tells what the journal must save first.
#pragma once

#include "runtime/parallel/shard.h"

namespace jitawk::ops {

inline bool take_request(Context& context) { return Shard::of(context).take_request(); }
inline int64_t requested_transaction(Context& context) {
    return jitawk::load<RequestHeader>(Shard::of(context).request.words).transaction();
}
inline double requested_number(Context& context, int64_t word) {
    return load_at<double>(Shard::of(context).request.words, static_cast<size_t>(word));
}
inline Value requested_value(Context& context, int64_t word) {
    const Shard& shard = Shard::of(context);
    return unpack_value(shard.batch->texts.data(), load_at<Value>(shard.request.words, static_cast<size_t>(word)));
}
inline void reply_with_number(Context& context, int64_t word, double number) {
    store_at(Shard::of(context).request.words, static_cast<size_t>(word), number);
}
inline void reply_with_value(Context& context, int64_t word, Value value) {
    const Shard& shard = Shard::of(context);
    store_at(shard.request.words, static_cast<size_t>(word), pack_value(shard.batch->reply_texts, value));
}

inline Shard::Row& requested_row(Context& context) {
    Shard& shard = Shard::of(context);
    if (shard.request.row == nullptr) [[unlikely]]
        return shard.find_requested_row(true);
    return *shard.request.row;
}
// Only for testing and deleting.
inline Shard::Row& requested_row_if_any(Context& context) {
    Shard& shard = Shard::of(context);
    if (shard.request.row == nullptr) [[unlikely]]
        return shard.find_requested_row(false);
    return *shard.request.row;
}
inline Key requested_key(Context& context) {
    const Shard& shard = Shard::of(context);
    return unpack_key(shard.batch->texts.data(), shard.request.words);
}
Shard::Row& find_row(Context& context, int64_t family, Key key, int64_t is_needed);

// Each `column` is a packed ColumnForm.
inline bool is_in_row(Shard::Row& row, int64_t column) {
    return !Shard::cell_at(row, ColumnForm::unpack(column).offset).is_absent();
}
[[gnu::always_inline]] inline Cell& cell_in_row(Context& context, Shard::Row& row, int64_t column, int64_t access) {
    const ColumnForm form = ColumnForm::unpack(column);
    ShardCell& element = Shard::cell_at(row, form.offset);
    const auto how = static_cast<Access>(access);
    if (element.is_absent()) [[unlikely]] {
        Shard::of(context).create(row, form);
    } else if (how >= Access::Write || (how == Access::Settle && element.cell.value().kind() == Kind::Untyped)) {
        Shard::of(context).journal.save(element, Shard::cells_of(form), how);
    }
    return element.cell;
}
void erase_from_row(Context& context, Shard::Row& row, int64_t column);
Cell& cell_in_own_array_slowly(Context& context, Array& array, Key key, Access access);
// For a subarray, or an array that the shard has as a whole.
inline Cell& cell_in_own_array(Context& context, Array& array, Key key, int64_t access) {
    if (key.form() != Key::kInteger || !array.can_append(key.low))
        return cell_in_own_array_slowly(context, array, key, static_cast<Access>(access));
    Shard::of(context).journal.save_missing_element(context.heap, array, key);
    return array.append();
}

// For a scalar that may hold text. Compiled code may have its value in registers, so that is passed.
inline void save_variable(Context& context, int64_t slot, Value value, int64_t access) {
    Shard::of(context).journal.save(context.globals.slots() + slot, value, static_cast<Access>(access));
}

}  // namespace jitawk::ops
