// Arithmetic under -M, where every number is a Value that may own memory.
#include "codegen/ir/lowerer.h"

namespace jitawk::ir {

Operand Lowerer::big_value(const Expression& expression) {
    switch (expression.kind) {
    case Kind::Number: {
        const Operand slot = module_.add_global({GlobalSlot::Role::Boxed}, Type::Value);
        module_.module.image.big_constants.push_back({slot.index, std::string(expression.text)});
        return slot;
    }
    case Kind::Negate: return own(code_.emit(Op::big_negate, {value(expression[0])}));
    case Kind::ToNumber: return own(code_.emit(Op::big_affirm, {value(expression[0])}));
    case Kind::Arithmetic: {
        const Operand left = value_before(expression[0], expression.operands.subspan(1));
        return big_arithmetic(expression.operation, left, value(expression[1]));
    }
    case Kind::BuiltinCall: return generic_builtin(expression);
    default: return big_update(expression);
    }
}

Operand Lowerer::big_arithmetic(ast::Operator operation, Operand left, Operand right) {
    const int64_t distance = static_cast<int64_t>(operation) - static_cast<int64_t>(ast::Operator::Add);
    static_assert(static_cast<int>(ast::Operator::Power) - static_cast<int>(ast::Operator::Add) ==
                  static_cast<int>(BigOperation::Power));
    return own(code_.emit(Op::big_arithmetic, {integer(distance), left, right}));
}

// x += y and its kin, and x++.
Operand Lowerer::big_update(const Expression& assignment) {
    const bool is_postfix = assignment.is(Kind::PostIncrement);
    const Operand operand =
        is_postfix ? module_.number(assignment.number) : value_before(assignment[1], assignment.operands.first(1));
    Place place = locate(assignment[0]);
    const Operand before = is_postfix ? own(code_.emit(Op::big_number_of, {load(place)})) : load(place);
    const Operand after = big_arithmetic(is_postfix ? ast::Operator::Add : assignment.operation, before, operand);
    store(place, after);
    return is_postfix ? before : after;
}

}  // namespace jitawk::ir
