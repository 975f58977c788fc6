#include "codegen/ir/lowerer.h"

namespace jitawk::ir {

// A call's result is owned; this gives it to a holder, and returns it borrowed.
Operand Lowerer::own(Operand result) {
    if (!may_be_counted(result.type)) return result;
    const Operand holder = code_.holder();
    code_.adopt(holder, result);
    return holder.as(result.type);
}

Operand Lowerer::argument(const Expression& expression, Shape shape, Expressions later) {
    if (shape == Shape::Array) return array(expression);
    // A parameter that may or may not be an array counts as an owner, so it cannot have another thread's.
    if (shapes_.is_array(expression)) return code_.emit(Op::value_of_array, {array_to_change(expression)});
    if (!shapes_.is_flexible(expression)) return value_before(expression, later);
    Place place = locate(expression);
    return own(code_.emit(Op::share, {cell(place, threads_ != nullptr ? Access::Write : Access::Read)}));
}

Operand Lowerer::missing_argument(uint32_t parameter) {
    return shapes_.of[parameter] == Shape::Array
               ? code_.emit(Op::array_of, {own(code_.emit(Op::new_array, {cells_of(parameter)}))})
               : module_.unset();
}

Operand Lowerer::call(const Expression& call) {
    const ast::Function& callee = program_.functions[call.symbol];
    const FunctionUsage& usage = usage_.functions[call.symbol];
    if (callee.body == nullptr) return fail(describe_undefined(callee.name));
    std::vector<Operand> arguments;
    for (uint32_t index = 0; index < std::max<size_t>(call.operands.size(), usage.most_arguments); ++index) {
        const uint32_t parameter = callee.first_parameter + index;
        const Shape shape = index < callee.parameter_count ? shapes_.of[parameter] : Shape::Flexible;
        arguments.push_back(index < call.operands.size()
                                ? argument(call[index], shape, call.operands.subspan(index + 1))
                                : missing_argument(parameter));
    }
    arguments.resize(usage.most_arguments);
    // The callee takes its arguments over. Nothing can leave early from here on, so none is lost.
    for (uint32_t index = 0; index < arguments.size(); ++index) {
        Operand& operand = arguments[index];
        operand = code_.convert(operand, context_.type_of(callee.first_parameter + index));
        if (may_be_counted(operand.type) && module_.constant(operand) == nullptr)
            operand = code_.emit_as(operand.type, Op::keep, {operand});
    }
    const uint32_t unit = variant_.units[call.symbol];
    const Operand result = own(code_.call(unit, types_.results[call.symbol].representation(), arguments));
    if (context_.instrumentation == Instrumentation::CountLines) code_.emit(Op::resume_line, {integer(code_.line)});
    if (usage.may_unwind) check_unwinding();
    return result;
}

Operand Lowerer::indirect_call(const Expression& call) {
    const Operand name = code_.hold(code_.convert(value(call[0]), Type::Text));
    std::vector<Operand> arguments;
    for (size_t index = 1; index < call.operands.size(); ++index)
        arguments.push_back(argument(call[index], Shape::Flexible, call.operands.subspan(index + 1)));
    for (const Operand operand : arguments) code_.emit(Op::push_argument, {operand});
    const Operand result = own(code_.emit(Op::call_indirectly, {name}));
    check_unwinding();
    return result;
}

}  // namespace jitawk::ir
