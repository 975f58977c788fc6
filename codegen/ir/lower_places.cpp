// Reading and writing variables, fields and elements.
#include "codegen/ir/lowerer.h"

namespace jitawk::ir {
namespace {

using ast::Expression;
using enum ValueType::Kinds;

bool may_change_anything(std::span<const Expression* const> expressions) {
    return std::ranges::any_of(
        expressions, [](const Expression* one) { return (one->effects & Expression::kChangesAnything) != 0; });
}

}  // namespace

Lowerer::Place Lowerer::locate(const Expression& target, Expressions later) {
    Place place{target};
    if (target.is_named_column()) {
        place.index = value_before(target[0][0], later);
    } else if (target.is(Kind::Field) && !target.is_column()) {
        place.index = field_number(target[0], later);
    }
    if (!target.is(Kind::Element)) return place;
    if (is_in_rows(target)) return {target, row_of(target.operands, true)};
    const Expressions parts = target.operands.subspan(1);
    place.array = array_for_lookup(target[0], may_change_anything(later) ? later : parts);
    locate_in_array(place, later);
    return place;
}

// The target of sub() or getline exists afterwards, as in gawk, even if nothing is stored in it.
Lowerer::Place Lowerer::create(const Expression& target, Expressions later) {
    Place place = locate(target, later);
    if (target.is(Kind::Field) && !target.is_record() && !target.is_column() && !target.is_named_column())
        code_.emit(Op::reserve_field, {place.index});
    if (target.is(Kind::Element) && !later.empty()) {
        cell(place);
        place.cell = {};
    }
    return place;
}

Operand Lowerer::array(const Expression& expression, Expressions later) {
    if (usage_.has_symbol_table && shapes_.is_array(expression) &&
        program_.variables[expression.symbol].name == "SYMTAB")
        code_.emit(Op::publish_specials);
    return array_for_lookup(expression, later);
}

Operand Lowerer::array_to_change(const Expression& expression, Expressions later) {
    const Operand result = array(expression, later);
    require_own(expression, result);
    return result;
}

// One element of SYMTAB is brought up to date when it is looked up.
Operand Lowerer::array_for_lookup(const Expression& expression, Expressions later) {
    if (shapes_.is_array(expression)) return context_.variables[expression.symbol];
    if (!shapes_.is_flexible(expression)) {
        fail(concat("attempt to use the scalar ", in_quotes(kSpecials[expression.symbol].name), " as an array"));
        return code_.temporary(Type::Pointer);
    }
    Place place = locate(expression);
    const Operand result = code_.emit(Op::array_in, {cell(place), name_of(expression)});
    // A subarray can be deleted while it is in use, though not by a part.
    if (plan_ != nullptr || !may_change_anything(later)) return result;
    if (may_be_shared(expression) && threads_->is(variable_of(expression), Sharing::ReadOnly)) return result;
    require_own(expression, result);
    code_.hold(code_.emit(Op::value_of_array, {result}));
    return result;
}

// In its natural type; a Key where several parts make one.
Operand Lowerer::subscript(Expressions parts, Expressions later) {
    if (parts[0]->is(Kind::RequestKey)) return code_.emit(Op::requested_key, {request_});
    const bool has_later_effects = std::ranges::any_of(later, [](const Expression* one) { return one->effects != 0; });
    if (parts.size() == 1 && parts[0]->is(Kind::Concatenate) && !has_later_effects)
        return join_subscript(values(parts[0]->operands));
    if (parts.size() == 1) return value_before(*parts[0], later);
    const std::vector<Operand> operands = values(parts);
    if (parts.size() == 2 && is_number(operands[0].type) && is_number(operands[1].type) && !has_later_effects &&
        context_.options.uses(Optimisation::PairKeys)) {
        const bool are_integers = operands[0].type == Type::Integer && operands[1].type == Type::Integer;
        return code_.emit(are_integers ? Op::key_of_integers : Op::key_of_numbers,
                          {code_.scratch(), operands[0], operands[1]});
    }
    const Operand separator = code_.emit(Op::subscript_separator);
    std::vector<Operand> pieces;
    for (const Operand operand : operands) pieces.insert(pieces.end(), {separator, operand});
    pieces.erase(pieces.begin());
    return has_later_effects ? code_.hold(concatenate(pieces)) : join_subscript(pieces);
}

Operand Lowerer::join_subscript(std::vector<Operand> pieces) {
    const Operand nothing = module_.text("");
    // `x ""` needs no joining.
    if (!uses(Optimisation::JoinedKeys) || pieces.size() > 5 ||
        (pieces.size() == 2 && pieces[1].is_same_place(nothing)))
        return concatenate(pieces);
    const Op op = pieces.size() <= 3 ? Op::key_of_three : Op::key_of_five;
    pieces.resize(5, nothing);
    return code_.emit(op, {code_.scratch(), pieces[0], pieces[1], pieces[2], pieces[3], pieces[4]});
}

Operand Lowerer::key(Operand subscript) {
    switch (subscript.type) {
    case Type::Key: return subscript;
    case Type::Text: return code_.emit(Op::key_of_text, {subscript});
    case Type::Integer: return code_.emit(Op::key_of_integer, {code_.scratch(), subscript});
    default: return code_.emit(Op::key_of_value, {code_.scratch(), subscript});
    }
}

// For an element or a flexible variable.
Operand Lowerer::cell(Place& place, Access access) {
    if (place.target.is(Kind::Variable)) return code_.address_of(context_.variables[place.target.symbol]);
    if (comparer_ != nullptr && std::ranges::count(comparer_->own_variables, variable_of(place.target)) == 0)
        return code_.emit(Op::cell_for_sort_key, {place.array, key(place.index)});
    if (is_sharded(place.target)) return sharded_cell(place, access);
    if (access != Access::Read) require_own(place.target, place.array);
    if (shapes_.is_flexible(place.target) &&
        (plan_ != nullptr || (may_be_shared(place.target) && access == Access::Read)))
        return code_.emit(plan_ != nullptr ? Op::existing_cell : Op::shared_cell, {place.array, key(place.index)});
    if (usage_.has_sealed_arrays && shapes_.is_flexible(place.target)) {
        return code_.emit(Op::checked_element,
                          {place.array, key(place.index), integer(access == Access::Write ? 1 : 0)});
    }
    if (place.cell.exists()) return place.cell;
    if (const Operand shared = cell_in_shared_table(place, true); shared.exists()) return place.cell = shared;
    const Type type = place.index.type;
    const Op op = type == Type::Key       ? Op::element
                  : type == Type::Text    ? Op::element_at_text
                  : type == Type::Integer ? Op::element_at_integer
                                          : Op::element_at_value;
    return place.cell = code_.emit(op, {place.array, place.index});
}

Operand Lowerer::name_of(const Expression& target) {
    std::string suffix;
    const Expression* base = &target;
    for (; base->is(Kind::Element); base = &(*base)[0]) suffix += "[...]";
    return module_.text(
        in_quotes(concat(base->is(Kind::Variable) ? program_.variables[base->symbol].name : "", suffix)));
}

bool Lowerer::holds_only_numbers(const Expression& element) const {
    return !shapes_.is_flexible(element) &&
           types_.elements[shapes_.class_of[element[0].symbol]].is_within(kNumber | kUnset);
}

bool Lowerer::is_outside_numeric(const Expression& expression) const {
    return expression.is(Kind::Variable) && context_.variables[expression.symbol].type == Type::Numeric &&
           types_.variables[expression.symbol].may_be_set_outside &&
           context_.analysis.assignments.may_precede_assignment[expression.id];
}

Operand Lowerer::load(Place& place, Type wanted) {
    const Expression& target = place.target;
    if (is_scouting_) return load_coming(place);
    if (shapes_.is_flexible(target)) return code_.emit(Op::scalar_in, {cell(place), name_of(target)});
    if (target.is(Kind::Variable)) return load_variable(target, wanted);
    if (target.is(Kind::Special)) return load_special(static_cast<Special>(target.symbol));
    if (target.is(Kind::Field)) return load_field(place, wanted);
    const Type type = holds_only_numbers(target) ? Type::Numeric : Type::Value;
    if (const std::optional<Op> read = choose_careful_read(target))
        return code_.emit_as(type, *read, {place.array, key(place.index)});
    return code_.emit_as(type, is_unboxed(target) ? Op::load_number : Op::load, {cell(place)});
}

Operand Lowerer::load_untouched(Place& place) {
    const bool may_stay_untyped = place.target.is(Kind::Element) && shapes_.is_flexible(place.target);
    return may_stay_untyped ? code_.emit(Op::scalar_in_element, {cell(place), name_of(place.target)}) : load(place);
}

Operand Lowerer::load_variable(const Expression& variable, Type wanted) {
    if (shapes_.is_array(variable))
        return fail(
            concat("attempt to use the array ", in_quotes(program_.variables[variable.symbol].name), " as a scalar"));
    const Operand place = context_.variables[variable.symbol];
    if (is_outside_numeric(variable)) return is_number(wanted) ? place : code_.emit(Op::outside_value, {place});
    // This read may know more than the variable's type does: that an assignment came first.
    const Type known = representation(variable);
    return place.type == Type::Integer || known == Type::Integer || types_.of(variable).kinds == 0 ? place
                                                                                                   : place.as(known);
}

Operand Lowerer::load_field(const Place& place, Type wanted) {
    const bool is_text = usage_.is_always_text(place.target);
    if (is_text && place.target.is_record()) return code_.emit(Op::record);
    const Type type = is_text ? Type::Text : Type::Value;
    if (place.target.is_column()) return code_.emit_as(type, Op::column, {integer(place.target[0].symbol)});
    if (place.target.is_named_column()) return code_.emit_as(type, Op::named_column, {place.index});
    return is_number(wanted) ? code_.emit(Op::field_number, {place.index})
                             : code_.emit_as(type, Op::field, {place.index});
}

// In a table, $"name" and $name are likely to be slips for @"name".
Operand Lowerer::field_number(const Expression& number, Expressions later) {
    const unsigned kinds = types_.of(number).kinds;
    const bool is_variable = number.is(Kind::Variable);
    const bool may_be_name = (kinds & kNumber) == 0 || (kinds & (kString | kInput)) != 0;
    if (is_scouting_ || !may_have_column_names() || !may_be_name || is_big(number))
        return value_before(number, later, Type::Integer);
    return code_.emit(Op::checked_field_number,
                      {value(number), module_.text(is_variable ? program_.variables[number.symbol].name : "")});
}

void Lowerer::store_field(const Place& place, Operand stored) {
    if (place.target.is_column()) {
        code_.emit(Op::assign_column, {integer(place.target[0].symbol), stored});
    } else {
        code_.emit(place.target.is_named_column() ? Op::assign_named_column : Op::assign_field, {place.index, stored});
    }
}

Operand Lowerer::load_special(Special special) {
    switch (special) {
    case Special::NF: return code_.emit(Op::field_count);
    case Special::NR: return code_.emit(Op::record_number);
    case Special::FNR: return code_.emit(Op::file_record_number);
    default: return code_.emit(Op::special, {code(special)});
    }
}

void Lowerer::store(Place& place, Operand stored, Access access) {
    const Expression& target = place.target;
    if (target.is(Kind::Variable)) {
        store_variable(target.symbol, stored);
    } else if (target.is(Kind::Special)) {
        const bool is_setting = threads_ != nullptr && !target.is_special(Special::NF);
        code_.emit(is_setting ? Op::require_special : Op::assign_special, {integer(target.symbol), stored});
    } else if (target.is(Kind::Field)) {
        store_field(place, stored);
    } else if (threads_ != nullptr && shapes_.is_built_in_array[variable_of(target)]) {
        code_.emit(Op::require_element, {place.array, key(place.index), stored});
    } else if (shapes_.is_flexible(target)) {
        code_.emit(Op::store_scalar, {cell(place, access), stored, name_of(target)});
        if (usage_.has_symbol_table) code_.emit(Op::adopt_specials);
    } else {
        code_.emit(is_unboxed(target) ? Op::store_number : Op::store, {cell(place, access), stored});
    }
}

void Lowerer::store_variable(uint32_t variable, Operand stored) {
    const Operand place = context_.variables[variable];
    const auto name = [&] { return in_quotes(program_.variables[variable].name); };
    before_change(variable, Access::Write);
    if (shapes_.of[variable] == Shape::Array) {
        fail(concat("attempt to use the array ", name(), " as a scalar"));
    } else if (shapes_.of[variable] == Shape::Flexible) {
        code_.emit(Op::store_scalar, {code_.address_of(place), stored, module_.text(name())});
    } else if (may_be_counted(place.type)) {
        code_.emit_into(place, Op::replace, {place, stored});
    } else {
        code_.move(place, stored);
    }
    if (is_logged(variable)) log_last_value(variable);
}

}  // namespace jitawk::ir
