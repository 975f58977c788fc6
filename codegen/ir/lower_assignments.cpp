#include "codegen/ir/lowerer.h"
#include "runtime/ops/workers.h"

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
    if (!is_used && try_append(assignment)) return {};
    const Expression& target = assignment[0];
    const Expression& source = assignment[1];
    std::optional<Place> original;
    if (source.is(Kind::Element)) original.emplace(locate(source));
    const Operand stored =
        protect(original ? load_untouched(*original) : value(source), source, assignment.operands.first(1));
    Place place = locate(target);
    if (!is_used) {
        store(place, stored);
        return {};
    }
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
bool Lowerer::try_append(const Expression& assignment) {
    const Expression& target = assignment[0];
    const Expression& whole = assignment[1];
    const bool is_variable =
        target.is(Kind::Variable) && shapes_.of[target.symbol] == Shape::Scalar && !is_logged(target.symbol);
    const bool is_element =
        target.is(Kind::Element) && whole.effects == 0 && !usage_.has_sealed_arrays && !counts_elements(whole);
    if (!whole.is(Kind::Concatenate) || (!is_variable && !is_element) || !ast::is_same(target, whole[0]) ||
        !context_.options.uses(Optimisation::AppendInPlace)) {
        return false;
    }
    const Expressions parts = whole.operands.subspan(1);
    if (is_element) {
        // Reading the element comes first, and fixes its place in the array's order.
        Place place = locate(target);
        const auto may_create = [](const Expression* part) {
            return !part->operands.empty() && !(part->is(Kind::Field) && (*part)[0].operands.empty());
        };
        if (shapes_.is_flexible(target) || std::ranges::any_of(parts, may_create)) load(place);
        const Operand suffix = concatenate(values(parts));
        place.cell = {};
        code_.emit(Op::append_to, {cell(place), suffix});
        return true;
    }
    const Operand variable = context_.variables[target.symbol];
    if (whole.effects == 0) {
        code_.emit_into(variable, Op::append, {variable, concatenate(values(parts))});
        return true;
    }
    const Operand held = code_.hold(variable);
    code_.emit_into(variable, Op::append_to_held, {variable, held, concatenate(values(parts))});
    code_.move(held.as(Type::Value), module_.unset());
    return true;
}

bool Lowerer::is_logged(uint32_t variable) const {
    return plan_ != nullptr && context_.log_targets[variable] != ast::kNone;
}

Operand Lowerer::log_action(uint32_t variable, Effect effect) {
    return integer(ops::log_action(context_.log_targets[variable], effect));
}

void Lowerer::log_update(const Update& update) {
    const Expression& target = *update.target;
    const bool is_element = target.is(Kind::Element);
    const uint32_t variable = is_element ? target[0].symbol : target.symbol;
    Operand effect = log_action(variable, update.effect);
    if (update.override != nullptr) {
        const Label chosen = code_.new_label();
        effect = code_.temporary(Type::Integer);
        code_.move(effect, log_action(variable, kAssign));
        branch(*update.override, true, chosen);
        code_.move(effect, log_action(variable, update.effect));
        code_.place(chosen);
    }
    const bool is_sum = update.effect == kSum || update.effect == kSubtract;
    const Operand operand = update.operands.empty()    ? module_.number(update.step)
                            : update.effect == kAppend ? concatenate(values(update.operands))
                                                       : value_before(*update.operands[0], target.operands,
                                                                      is_sum ? Type::Number : Type::None);
    if (is_element) {
        code_.emit(Op::log_element, {effect, key(subscript(target.operands.subspan(1))), operand});
    } else {
        code_.emit(Op::log_scalar, {effect, operand});
    }
}

}  // namespace jitawk::ir
