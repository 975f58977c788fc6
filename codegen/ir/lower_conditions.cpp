#include "codegen/ir/lowerer.h"

namespace jitawk::ir {

using ast::Operator;
using enum ValueType::Kinds;

void Lowerer::branch(const Expression& condition, bool sense, Label target) {
    code_.line = condition.position.line;
    switch (condition.kind) {
    case Kind::Not: return branch(condition[0], !sense, target);
    case Kind::And:
    case Kind::Or: {
        const bool deciding = condition.is(Kind::Or);
        const Label end = code_.new_label();
        branch(condition[0], deciding, sense == deciding ? target : end);
        branch(condition[1], sense, target);
        return code_.place(end);
    }
    case Kind::Range: return branch_on_range(condition, sense, target);
    case Kind::Compare: return branch_on_comparison(condition, sense, target);
    case Kind::Regex: return branch_on_record_match(condition, sense, target);
    case Kind::Match: {
        if (condition[0].is_record() && condition[1].is(Kind::Regex) && usage_.is_always_text(condition[0]))
            return branch_on_record_match(condition[1], sense, target);
        const Operand text = value_before(condition[0], condition.operands.subspan(1));
        return code_.branch(Op::matches, {text, regex(condition[1], regex_source(condition[1], {}))}, sense, target);
    }
    case Kind::In: {
        if (is_in_rows(condition))
            return code_.branch(Op::is_in_row, {row_of(condition.operands, false), column_of(condition[0].symbol)},
                                sense, target);
        Place place{condition};
        locate_in_array(place, condition.operands.first(1));
        place.array = array_for_lookup(condition[0]);
        Operand found = cell_in_shared_table(place, false);
        if (!found.exists()) found = code_.emit(Op::find_element, {place.array, key(place.index)});
        return code_.branch(Op::is_found, {found}, sense, target);
    }
    default: break;
    }
    const Operand operand = value(condition);
    if (may_be_counted(operand.type)) return code_.branch(Op::truth_of, {operand}, sense, target);
    code_.branch(operand.type == Type::Integer ? Op::equal_integers : Op::equal_numbers, {operand, integer(0)}, !sense,
                 target);
}

void Lowerer::branch_on_record_match(const Expression& regex, bool sense, Label target) {
    const Operand pattern = module_.regex(regex.text);
    if (!uses(Optimisation::RecordSearch))
        return code_.branch(Op::matches, {code_.emit(Op::record), pattern}, sense, target);
    code_.branch(Op::record_matches, {site(GlobalSlot::Role::RecordSearch), pattern}, sense, target);
}

void Lowerer::branch_on_range(const Expression& range, bool sense, Label target) {
    const Operand is_inside = context_.flag(context_.range_flags, range.id);
    const Label inside = code_.new_label();
    const Label end = code_.new_label();
    const Label matched = sense ? target : end;
    code_.branch(Op::equal_integers, {is_inside, integer(0)}, false, inside);
    branch(range[0], false, sense ? end : target);
    code_.move(is_inside, integer(1));
    code_.place(inside);
    branch(range[1], false, matched);
    code_.move(is_inside, integer(0));
    code_.jump(matched);
    code_.place(end);
}

// Integer, Number or Text where the operands' kinds settle how they compare; otherwise Value.
Type Lowerer::comparison_type(const Expression& left, const Expression& right) const {
    const ValueType first = types_.of(left);
    const ValueType second = types_.of(right);
    if (first.representation() == Type::Integer && second.representation() == Type::Integer) return Type::Integer;
    if (join(first, second).is_within(kNumber | kUnset)) return Type::Number;
    if (first.kinds == kString || second.kinds == kString) return Type::Text;
    // Comparing values can fail in a table, so a scout guesses how they compare.
    if (is_scouting_) return ((first.kinds | second.kinds) & (kNumber | kNumeral)) != 0 ? Type::Number : Type::Text;
    return Type::Value;
}

Operand Lowerer::comparison_operand(const Expression& expression, const Expression& other, Type as) {
    const bool is_against_number = types_.of(other).is_within(kNumber | kUnset);
    if (is_against_number && is_outside_numeric(expression))
        return code_.emit(Op::outside_comparable, {context_.variables[expression.symbol]});
    const bool may_be_against_number = is_against_number || (types_.of(other).kinds & kNumeral) != 0;
    const bool is_worth_parsing = as == Type::Value && may_be_against_number && !types_.numeral_sources.empty() &&
                                  is_likely_input(expression) &&
                                  (expression.is(Kind::Field) || (types_.of(expression).kinds & kNumeral) == 0);
    return is_worth_parsing ? numeral(expression) : value(expression, as);
}

void Lowerer::branch_on_comparison(const Expression& comparison, bool sense, Label target) {
    const Type as = comparison_type(comparison[0], comparison[1]);
    const Operand left =
        protect(comparison_operand(comparison[0], comparison[1], as), comparison[0], comparison.operands.subspan(1));
    compare(comparison.operation, left, comparison_operand(comparison[1], comparison[0], as), as, sense, target);
}

void Lowerer::compare(Operator operation, Operand left, Operand right, Type as, bool sense, Label target) {
    const auto choose = [&](Op integers, Op numbers, Op texts, Op others) {
        return as == Type::Integer ? integers : as == Type::Number ? numbers : as == Type::Text ? texts : others;
    };
    if (operation == Operator::Equal || operation == Operator::NotEqual) {
        const Op equal = choose(Op::equal_integers, Op::equal_numbers, Op::equal_texts, Op::equal_values);
        return code_.branch(equal, {left, right}, sense == (operation == Operator::Equal), target);
    }
    if (operation == Operator::Greater || operation == Operator::GreaterEqual) std::swap(left, right);
    const Op less = choose(Op::less_integers, Op::less_numbers, Op::less_texts, Op::less_values);
    if (operation == Operator::Less || operation == Operator::Greater)
        return code_.branch(less, {left, right}, sense, target);
    // Where there is no NaN, a <= b is !(b < a).
    if (as == Type::Integer || as == Type::Text) return code_.branch(less, {right, left}, !sense, target);
    code_.branch(as == Type::Number ? Op::less_equal_numbers : Op::less_equal_values, {left, right}, sense, target);
}

Operand Lowerer::truth_value(const Expression& condition) {
    const Operand result = code_.temporary(Type::Integer);
    const Label end = code_.new_label();
    code_.move(result, integer(0));
    branch(condition, false, end);
    code_.move(result, integer(1));
    code_.place(end);
    return result;
}

}  // namespace jitawk::ir
