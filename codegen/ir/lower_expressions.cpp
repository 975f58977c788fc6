#include "codegen/ir/lowerer.h"
#include "runtime/ops/arithmetic.h"

namespace jitawk::ir {
namespace {

using ast::Expression;
using ast::Operator;

// Whether evaluating `later` could change or free what `source` came to.
bool may_disturb(const Expression& later, const Expression& source) {
    if (later.effects == 0) return false;
    if ((later.effects & Expression::kChangesAnything) != 0) return true;
    const Expression* target = later.target();
    return (target != nullptr && mentions_variable(source, target->symbol)) ||
           std::ranges::any_of(later.operands,
                               [&](const Expression* operand) { return may_disturb(*operand, source); });
}

}  // namespace

bool Lowerer::is_likely_input(const Expression& expression) const {
    return expression.is(Kind::Field) ||
           (types_.of(expression).kinds & (ValueType::kInput | ValueType::kNumber)) == ValueType::kInput;
}

Operand Lowerer::value(const Expression& expression, Type wanted) {
    const uint32_t outer_line = std::exchange(code_.line, expression.position.line);
    Operand result = natural_value(expression, wanted);
    if (is_number(wanted) && result.type == Type::Value && is_likely_input(expression) && !is_scouting_)
        result = code_.emit(Op::parse_if_text, {result});
    if (is_number(wanted)) result = code_.convert(result, wanted);
    code_.line = outer_line;
    return result;
}

Operand Lowerer::natural_value(const Expression& expression, Type wanted) {
    if (is_big(expression)) return big_value(expression);
    const Type type = representation(expression);
    switch (expression.kind) {
    case Kind::Number:
        return type == Type::Integer ? integer(static_cast<int64_t>(expression.number))
                                     : module_.number(expression.number);
    case Kind::String: return module_.text(expression.text);
    case Kind::TypedRegex:
        return module_.add_global({GlobalSlot::Role::TypedRegex, 0, std::string(expression.text)}, Type::Value);
    case Kind::Variable:
    case Kind::Special:
    case Kind::Field:
    case Kind::Element:
        return types_.is_numeral_source(expression) && !is_number(wanted) && wanted != Type::Text
                   ? numeral(expression)
                   : read(expression, wanted);
    case Kind::Assign:
    case Kind::PostIncrement: return assign(expression, true);
    case Kind::Conditional: return conditional(expression, wanted);
    case Kind::Negate:
        if (type == Type::Integer) return code_.emit(Op::subtract_integers, {integer(0), value(expression[0], type)});
        return code_.emit(Op::negate, {value(expression[0], Type::Number)});
    case Kind::ToNumber: return code_.make_number(value(expression[0], type), type);
    case Kind::Arithmetic: {
        const Operand left = value_before(expression[0], expression.operands.subspan(1), type);
        return arithmetic(expression.operation, left, value(expression[1], type), type);
    }
    case Kind::Concatenate: return concatenate(values(expression.operands));
    case Kind::Call: return call(expression);
    case Kind::BuiltinCall: return builtin(expression);
    case Kind::IndirectCall: return indirect_call(expression);
    case Kind::GetlineMain:
    case Kind::GetlineFrom: return getline(expression);
    default: return expression.kind >= Kind::Abandon ? thread_value(expression, wanted) : truth_value(expression);
    }
}

Operand Lowerer::read(const Expression& source, Type wanted) {
    const Operand number = is_number(wanted) ? read_number_column(source, Op::number_in_column) : Operand();
    if (number.exists()) return number;
    Place place = locate(source);
    return load(place, wanted);
}

Operand Lowerer::numeral(const Expression& source) {
    if (const Operand parsed = read_number_column(source, Op::numeral_in_column); parsed.exists()) return parsed;
    return code_.emit(Op::numeral_of, {types_.is_numeral_source(source) ? read(source, Type::None) : value(source)});
}

void Lowerer::discard(const Expression& expression) {
    if ((expression.is(Kind::Assign) || expression.is(Kind::PostIncrement)) && !is_big(expression)) {
        assign(expression, false);
    } else if (expression.is(Kind::Element)) {
        Place place = locate(expression);
        load_untouched(place);
    } else {
        value(expression);
    }
}

Operand Lowerer::protect(Operand operand, const Expression& source, Expressions later) {
    const bool is_at_risk = std::ranges::any_of(later, [&](const Expression* other) {
        // SYMTAB gives every variable a second name.
        return usage_.has_symbol_table ? other->effects != 0 : may_disturb(*other, source);
    });
    return is_at_risk ? code_.hold(operand) : operand;
}

Operand Lowerer::value_before(const Expression& expression, Expressions later, Type wanted) {
    return protect(value(expression, wanted), expression, later);
}

std::vector<Operand> Lowerer::values(Expressions expressions) {
    size_t end_of_effects = expressions.size();
    while (end_of_effects > 0 && expressions[end_of_effects - 1]->effects == 0) --end_of_effects;
    std::vector<Operand> operands;
    operands.reserve(expressions.size());
    for (size_t index = 0; index < expressions.size(); ++index) {
        operands.push_back(value_before(*expressions[index],
                                        expressions.first(std::max(end_of_effects, index + 1)).subspan(index + 1)));
    }
    return operands;
}

Operand Lowerer::arithmetic(Operator operation, Operand left, Operand right, Type result) {
    const bool is_integer = result == Type::Integer;
    switch (operation) {
    case Operator::Add: return code_.emit(is_integer ? Op::add_integers : Op::add, {left, right});
    case Operator::Subtract: return code_.emit(is_integer ? Op::subtract_integers : Op::subtract, {left, right});
    case Operator::Multiply: return code_.emit(is_integer ? Op::multiply_integers : Op::multiply, {left, right});
    case Operator::Modulo: return code_.emit(is_integer ? Op::modulo_integers : Op::modulo, {left, right});
    case Operator::Power: return power(code_.convert(left, Type::Number), code_.convert(right, Type::Number));
    default: {
        const GlobalSlot* divisor = module_.constant(right);
        const bool is_nonzero = divisor != nullptr && std::bit_cast<double>(divisor->bits) != 0;
        return code_.emit(is_nonzero ? Op::divide_by_nonzero : Op::divide, {left, right});
    }
    }
}

Operand Lowerer::power(Operand base, Operand exponent) {
    const auto known = [&](Operand operand) {
        const GlobalSlot* slot = module_.constant(operand);
        return slot != nullptr ? std::optional(std::bit_cast<double>(slot->bits)) : std::nullopt;
    };
    if (known(base) && known(exponent)) return module_.number(ops::power(*known(base), *known(exponent)));
    return known(exponent) == 2.0 ? code_.emit(Op::multiply, {base, base}) : code_.emit(Op::power, {base, exponent});
}

Operand Lowerer::conditional(const Expression& expression, Type wanted) {
    const Operand result = code_.temporary(is_number(wanted) ? wanted : representation(expression));
    const Label otherwise = code_.new_label();
    const Label end = code_.new_label();
    branch(expression[0], false, otherwise);
    code_.move(result, value(expression[1], result.type));
    code_.jump(end);
    code_.place(otherwise);
    code_.move(result, value(expression[2], result.type));
    code_.place(end);
    return result;
}

Operand Lowerer::concatenate(std::span<const Operand> parts) {
    if (parts.size() == 1) return code_.convert(parts[0], Type::Text);
    const GlobalSlot* last = module_.constant(parts[1]);
    // `x ""` only makes a string of it, which needs no copy.
    if (parts.size() == 2 && last != nullptr && last->role == GlobalSlot::Role::Text && last->text.empty()) {
        const Operand text = code_.convert(parts[0], Type::Text);
        return may_be_counted(parts[0].type) ? code_.emit(Op::as_string, {text}) : text;
    }
    const Operand buffer = code_.scratch();
    const auto prepared = [&](Operand part) {
        return module_.constant(part) != nullptr && part.type == Type::Integer ? code_.convert(part, Type::Text) : part;
    };
    const Operand result = code_.emit(Op::concatenate, {buffer, prepared(parts[0]), prepared(parts[1])});
    for (const Operand part : parts.subspan(2))
        code_.emit_into(result, Op::concatenate_more, {buffer, result, prepared(part)});
    return result;
}

// A regex operand comes in two steps, since later operands may reuse the site of a dynamic one.
// The source is empty for a constant.
Operand Lowerer::regex_source(const Expression& expression, Expressions later) {
    return expression.is(Kind::Regex) || expression.is(Kind::TypedRegex) ? Operand() : value_before(expression, later);
}

Operand Lowerer::regex(const Expression& expression, Operand source) {
    return source.exists() ? code_.emit(Op::dynamic_regex, {site(GlobalSlot::Role::DynamicRegex), source})
                           : module_.regex(expression.text);
}

}  // namespace jitawk::ir
