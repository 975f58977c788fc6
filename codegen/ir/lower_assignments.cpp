#include "codegen/ir/lowerer.h"

namespace jitawk::ir {

// As in gawk, the value is evaluated before the target's subscripts.
Operand Lowerer::assign(const Expression& assignment, bool is_used) {
    if (assignment.is(Kind::PostIncrement) || assignment.operation != ast::Operator::None)
        return update(assignment, is_used);
    const Expression& target = assignment[0];
    if (!is_used) {
        assign_unused(target, assignment[1]);
        return {};
    }
    if (is_append(target, assignment[1])) return append(target, assignment[1], true);
    const Operand stored = value_to_store(target, assignment[1]);
    Place place = locate(target);
    // Storing text can free or move the original, so the result is read back from a target that keeps it as it is.
    const bool may_convert = target.is(Kind::Field) || (usage_.has_sealed_arrays && target.is(Kind::Element));
    const bool is_read_back = may_be_counted(stored.type) && !may_convert;
    const Operand kept = is_read_back ? Operand() : code_.hold(stored);
    store(place, kept.exists() ? code_.pin(kept) : stored);
    if (kept.exists()) return kept;
    if (target.is(Kind::Variable) && shapes_.of[target.symbol] == Shape::Scalar)
        return context_.variables[target.symbol].as(stored.type);
    return load(place);
}

Operand Lowerer::value_to_store(const Expression& target, const Expression& source) {
    const Expression* const later[] = {&target};
    if (!source.is(Kind::Element) || !shapes_.is_flexible(source)) return value_before(source, later);
    Place original = locate(source);
    return protect(load_untouched(original), source, later);
}

void Lowerer::assign_unused(const Expression& target, const Expression& source) {
    if (is_append(target, source)) {
        append(target, source, false);
        return;
    }
    // list = list == "" ? item : list "," item
    if (source.is(Kind::Conditional) && (is_append(target, source[1]) || is_append(target, source[2]))) {
        const auto assign_arm = [&](const Expression& arm) {
            if (is_append(target, arm)) {
                append(target, arm, false);
                return;
            }
            const Operand stored = value(arm);
            Place place = locate(target);
            store(place, stored);
        };
        const Label otherwise = code_.new_label();
        const Label end = code_.new_label();
        branch(source[0], false, otherwise);
        assign_arm(source[1]);
        code_.jump(end);
        code_.place(otherwise);
        assign_arm(source[2]);
        return code_.place(end);
    }
    const Operand stored = value_to_store(target, source);
    Place place = locate(target);
    store(place, stored);
}

// x += y and its kin, and x++.
Operand Lowerer::update(const Expression& assignment, bool is_used) {
    const Expression& target = assignment[0];
    const bool is_postfix = assignment.is(Kind::PostIncrement);
    const ast::Operator operation = is_postfix ? ast::Operator::Add : assignment.operation;
    const Type type = representation(assignment);
    const Operand operand = is_postfix ? integer(static_cast<int64_t>(assignment.number))
                                       : value_before(assignment[1], assignment.operands.first(1), type);
    Place place = locate(target);
    if (operation == ast::Operator::Add && !(is_postfix && is_used) && target.is(Kind::Element) && is_unboxed(target)) {
        if (const auto sums = deferred_sums_.find(target[0].symbol); sums != deferred_sums_.end())
            return code_.emit(Op::add_to_element_later, {place.array, sums->second, key(place.index), operand});
        return code_.emit(Op::add_to_number, {cell(place, Access::Write), operand});
    }
    Operand before = load(place, type);
    if (is_postfix && is_used) before = code_.hold(code_.make_number(before, type));
    // The old value of x++ can be an integer when the new one is too large to be.
    const bool fits =
        !is_postfix || !target.is(Kind::Variable) || context_.variables[target.symbol].type == Type::Integer;
    const Operand after = arithmetic(operation, before, operand, fits ? type : Type::Number);
    store(place, is_used && !is_postfix ? code_.pin(after) : after);
    return is_postfix ? before : after;
}

}  // namespace jitawk::ir
