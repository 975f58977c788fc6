// The quick ways to a field's number and to an element: columns (runtime/state/columns.h), and shared rows.
#include "codegen/ir/lowerer.h"

namespace jitawk::ir {

// One for each source, and for keys each table. Nothing once there are many, since each thread has them all.
Operand Lowerer::column_site(GlobalSlot::Role role, const Expression& field, uint32_t table) {
    constexpr size_t kMostColumns = 64;
    const int64_t source = field.is_column() ? ~int64_t{field[0].symbol} : static_cast<int64_t>(field[0].number);
    auto& columns = context_.columns;
    const std::tuple name(role, source, table);
    if (const auto known = columns.find(name); known != columns.end()) return known->second;
    if (columns.size() == kMostColumns) return {};
    return columns[name] = module_.add_global({role, static_cast<uint64_t>(source)}, Type::Pointer);
}

// Nothing unless it is a fixed field. A record leaves the columns when any of its fields is assigned to.
Operand Lowerer::read_number_column(const Expression& field, Op op) {
    if (!is_fixed_field(field) || is_scouting_ || usage_.assigns_fields || !uses(Optimisation::NumberColumns) ||
        context_.options.parses_lines())
        return {};
    const Operand column = column_site(GlobalSlot::Role::NumberColumn, field, ast::kNone);
    return column.exists() ? code_.emit(op, {column}) : column;
}

// The key is made again if it is needed, so nothing may change the record meanwhile.
Operand Lowerer::key_column_for(Expressions subscripts, uint32_t table, Expressions later) {
    const bool may_change = std::ranges::any_of(later, [](const Expression* one) { return one->effects != 0; });
    if (may_change || !suits_key_column(subscripts, context_.options)) return {};
    return column_site(GlobalSlot::Role::KeyColumn, *subscripts[0], table);
}

// Nothing if it has none. Only the serial main rules use it: on a worker the arrays may be different threads'.
Operand Lowerer::shared_table_of(const Expression& element) const {
    if (thread_ != Thread::Serial || is_scouting_ || !next_record_ || usage_.has_sealed_arrays ||
        !shapes_.is_array(element[0]) || !program_.variables[element[0].symbol].is_global() ||
        is_likely_dense(element, types_))
        return {};
    const auto slot = module_.module.image.globals[context_.variables[element[0].symbol].index].shared_table();
    return slot ? Operand{Operand::Space::Global, Type::Pointer, static_cast<uint32_t>(*slot)} : Operand();
}

// For an Element or an In.
void Lowerer::locate_in_array(Place& place, Expressions later) {
    const Expressions subscripts = place.target.operands.subspan(1);
    const Operand table = shared_table_of(place.target);
    if (table.exists()) place.column = key_column_for(subscripts, table.index, later);
    place.index =
        place.column.exists() ? code_.emit(Op::row_in_column, {place.column, table}) : subscript(subscripts, later);
}

// Nothing unless that is the better way.
Operand Lowerer::cell_in_shared_table(const Place& place, bool creates) {
    const Operand table = shared_table_of(place.target);
    if (!table.exists()) return {};
    const auto [layout, is_alone] = context_.analysis.storage.find_layout(place.target[0].symbol);
    if (place.column.exists())
        return code_.emit(creates ? Op::element_in_column : Op::find_in_column,
                          {place.array, place.index, place.column, table, integer(layout.pack())});
    if (is_alone) return {};
    const Operand wanted = key(place.index);
    return code_.emit(
        creates ? Op::element_in_row : Op::find_in_row,
        {place.array, wanted, code_.emit(Op::shared_row, {table, wanted}), table, integer(layout.pack())});
}

}  // namespace jitawk::ir
