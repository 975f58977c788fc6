#include "runtime/parallel/shard_ops.h"

namespace jitawk::ops {

Shard::Row& find_row(Context& context, int64_t family, Key key) {
    return Shard::of(context).find_row(static_cast<size_t>(family), key);
}

void erase_from_row(Context& context, Shard::Row& row, int64_t family, int64_t column) {
    Shard::of(context).erase(static_cast<size_t>(family), row, static_cast<size_t>(column));
}

Value& cell_in_subarray(Context& context, Array& array, Key key, int64_t access) {
    const auto how = static_cast<Access>(access);
    Value* cell = array.find(key);
    if (cell == nullptr || how >= Access::Write || cell->kind() == Kind::Untyped)
        Shard::of(context).journal.save_element(context.heap, array, key, cell, how);
    if (cell != nullptr) return *cell;
    return key.form() == Key::kInteger ? array.at_index(static_cast<int64_t>(key.low)) : array.at(key);
}

}  // namespace jitawk::ops
