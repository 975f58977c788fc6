#include "runtime/parallel/shard_ops.h"

namespace jitawk::ops {

Shard::Row& find_row(Context& context, int64_t family, Key key, int64_t is_needed) {
    Shard& shard = Shard::of(context);
    const auto index = static_cast<size_t>(family);
    return shard.find_row(index, key, shard.tables[index].rows.hash(key), is_needed != 0);
}

void erase_from_row(Context& context, Shard::Row& row, int64_t column) {
    Shard::of(context).erase(row, ColumnForm::unpack(column));
}

[[gnu::flatten]] Cell& cell_in_own_array_slowly(Context& context, Array& array, Key key, Access access) {
    Journal& journal = Shard::of(context).journal;
    if (Cell* cell = array.find_cell(key)) {
        const Value old = cell->read(array.cells());
        if (access >= Access::Write || (access == Access::Settle && old.kind() == Kind::Untyped))
            journal.save_element(context.heap, array, key, old, access);
        return *cell;
    }
    journal.save_missing_element(context.heap, array, key);
    return array.cell_at(key);
}

}  // namespace jitawk::ops
