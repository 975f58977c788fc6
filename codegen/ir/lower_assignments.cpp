#include "codegen/ir/lowerer.h"

namespace jitawk::ir {
namespace {

// Whether its value can depend on which elements exist.
bool counts_elements(const ast::Expression& expression) {
    const bool inspects = expression.calls("typeof") || expression.calls("isarray") || expression.calls("length");
    return expression.is(ast::Expression::Kind::In) || (inspects && !expression[0].is(ast::Expression::Kind::Field)) ||
           std::ranges::any_of(expression.operands,
                               [](const ast::Expression* operand) { return counts_elements(*operand); });
}

}  // namespace

// As in gawk, the value is evaluated before the target's subscripts.
Operand Lowerer::assign(const Expression& assignment, bool is_used) {
    if (assignment.is(Kind::PostIncrement) || assignment.operation != ast::Operator::None)
        return update(assignment, is_used);
    const Expression& target = assignment[0];
    if (!is_used) {
        assign_unused(target, assignment[1]);
        return {};
    }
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
    std::optional<Place> original;
    if (source.is(Kind::Element)) original.emplace(locate(source));
    const Expression* const later[] = {&target};
    return protect(original ? load_untouched(*original) : value(source), source, later);
}

void Lowerer::assign_unused(const Expression& target, const Expression& source) {
    if (can_append(target, source)) return append(target, source);
    // list = list == "" ? item : list "," item
    if (source.is(Kind::Conditional) && (can_append(target, source[1]) || can_append(target, source[2]))) {
        const auto assign_arm = [&](const Expression& arm) {
            if (can_append(target, arm)) return append(target, arm);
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
    if (operation == ast::Operator::Add && !(is_postfix && is_used) && target.is(Kind::Element) &&
        holds_only_numbers(target)) {
        if (const auto sums = deferred_sums_.find(target[0].symbol); sums != deferred_sums_.end())
            return code_.emit(Op::add_to_element_later, {place.array, sums->second, key(place.index), operand});
        return code_.emit(Op::add_to_number, {cell(place), operand});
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

// s = s x
bool Lowerer::can_append(const Expression& target, const Expression& whole) const {
    const bool is_variable =
        target.is(Kind::Variable) && shapes_.of[target.symbol] == Shape::Scalar && !is_logged(target.symbol);
    const bool is_element =
        target.is(Kind::Element) && whole.effects == 0 && !usage_.has_sealed_arrays && !counts_elements(whole);
    return whole.is(Kind::Concatenate) && (is_variable || is_element) && ast::is_same(target, whole[0]) &&
           uses(Optimisation::AppendInPlace);
}

void Lowerer::append(const Expression& target, const Expression& whole) {
    const Expressions parts = whole.operands.subspan(1);
    if (target.is(Kind::Element)) {
        // Reading the element comes first, and fixes its place in the array's order.
        Place place = locate(target);
        const auto may_create = [](const Expression* part) {
            return !part->operands.empty() && !(part->is(Kind::Field) && (*part)[0].operands.empty());
        };
        if (shapes_.is_flexible(target) || std::ranges::any_of(parts, may_create)) load(place);
        const Operand suffix = concatenate(values(parts));
        place.cell = {};
        code_.emit(Op::append_to, {cell(place), suffix});
        return;
    }
    const Operand variable = context_.variables[target.symbol];
    if (whole.effects == 0) return append_to_variable(target.symbol, parts);
    const Operand held = code_.hold(variable);
    code_.emit_into(variable, Op::append_to_held, {variable, held, concatenate(values(parts))});
    code_.move(held.as(Type::Value), module_.unset());
}

// A few parts go on one by one, unless the first append could move what a later part is a view of.
void Lowerer::append_to_variable(uint32_t variable, Expressions parts) {
    const Operand place = context_.variables[variable];
    std::vector<Operand> operands = values(parts);
    if (parts.size() > 3 ||
        std::ranges::any_of(parts.subspan(1), [&](const Expression* part) { return mentions(*part, variable); }))
        operands = {concatenate(operands)};
    for (const Operand operand : operands) code_.emit_into(place, Op::append, {place, operand});
}

}  // namespace jitawk::ir
