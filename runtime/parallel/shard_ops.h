// What a core does on a shard. Each `access` is an Access, and tells what the journal must save first.
#pragma once

#include "runtime/parallel/shard.h"

namespace jitawk::ops {

inline bool take_request(Context& context) { return Shard::of(context).take_request(); }
// A core keeps these two in registers. The row is null if the key had none when it was looked for.
inline char* taken_request(Context& context) { return Shard::of(context).request().words; }
inline Shard::Row* found_row(Context& context) { return Shard::of(context).request().row; }

inline int64_t requested_transaction(char* request) { return jitawk::load<RequestHeader>(request).transaction(); }
inline double requested_number(char* request, int64_t word) {
    return load_at<double>(request, static_cast<size_t>(word));
}
inline Value requested_value(Context& context, char* request, int64_t word) {
    return unpack_value(Shard::of(context).batch->texts, load_at<Value>(request, static_cast<size_t>(word)));
}
inline Key requested_key(Context& context, char* request) {
    return unpack_key(Shard::of(context).batch->texts, request);
}
inline void reply_with_value(Context& context, char* request, int64_t word, Value value) {
    store_at(request, static_cast<size_t>(word), pack_value(Shard::of(context).batch->reply_texts, value));
}

// A row is not needed for testing and deleting.
inline Shard::Row& requested_row(Context& context, Shard::Row* found, int64_t is_needed) {
    if (found == nullptr) [[unlikely]]
        return Shard::of(context).find_requested_row(is_needed != 0);
    return *found;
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
