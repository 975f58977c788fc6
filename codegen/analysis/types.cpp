#include "codegen/analysis/types.h"

#include <deque>

#include "codegen/analysis/numerals.h"

namespace jitawk {
namespace {

using ast::Expression;
using ast::Statement;
using Kind = Expression::Kind;
using enum ValueType::Kinds;

ValueType integer(double low, double high) { return ValueType::number(IntegerRange::between(low, high)); }
ValueType any_number() { return ValueType::of(kNumber); }
ValueType truth() { return integer(0, 1); }
ValueType text_position(double low) { return integer(low, 0x1p32); }

// Each statement is evaluated again whenever something that it read has grown.
class Inference {
public:
    Inference(const ast::Program& program, const Usage& usage, const Shapes& shapes, const Assignments& assignments,
              const RunOptions& options)
        : program_(program), usage_(usage), shapes_(shapes), assignments_(assignments), options_(options) {
        types_.expressions.resize(program.expression_count);
        types_.variables.resize(program.variables.size());
        types_.elements.resize(program.variables.size(), ValueType::of(kUnset));
        types_.results.resize(program.functions.size());
        if (options.uses(Optimisation::Numerals) && !options.big_numbers)
            types_.numeral_sources = find_numeral_sources(program, shapes);
        first_readers_.resize(2 * program.variables.size() + program.functions.size(), ast::kNone);
    }

    Types run(const std::vector<bool>& is_set_outside) {
        ast::for_each_statement(program_,
                                [&](const Statement& statement, uint32_t function) { add_task(statement, function); });
        for (uint32_t index = 0; index < program_.variables.size(); ++index)
            start_variable(index, is_set_outside[index]);
        for (uint32_t index = 0; index < program_.functions.size(); ++index) {
            if (assignments_.may_fall_off_end[index]) store_result(index, ValueType::of(kUnset));
            if (usage_.functions[index].is_called_by_name || !options_.uses(Optimisation::Types))
                store_result(index, ValueType::of(kAny));
        }
        for (; !pending_.empty(); pending_.pop_front()) {
            task_ = pending_.front();
            tasks_[task_].is_pending = false;
            evaluate(*tasks_[task_].statement);
            tasks_[task_].has_run = true;
        }
        return std::move(types_);
    }

private:
    struct Task {
        const Statement* statement;
        uint32_t function;
        bool is_pending = true;
        bool has_run = false;
    };
    struct Reader {
        uint32_t task;
        uint32_t next;
    };

    void add_task(const Statement& statement, uint32_t function) {
        if (statement.is(Statement::Kind::Block)) return;
        pending_.push_back(static_cast<uint32_t>(tasks_.size()));
        tasks_.push_back({&statement, function});
        ast::for_each_own_expression(statement, [&](const Expression& expression) {
            if (assignments_.may_precede_assignment[expression.id])
                types_.variables[expression.symbol].may_be_read_unset = true;
        });
    }

    void start_variable(uint32_t index, bool is_set_outside) {
        const ast::Variable& variable = program_.variables[index];
        VariableType& type = types_.variables[index];
        type.may_be_set_outside = is_set_outside;
        if (shapes_.of[index] == Shape::Flexible || !options_.uses(Optimisation::Types)) {
            type.stored = types_.elements[shapes_.class_of[index]] = ValueType::of(kAny);
        }
        if (shapes_.is_built_in_array[index]) types_.elements[shapes_.class_of[index]].kinds |= kInput;
        if (shapes_.is_built_in_array[index] && variable.name == "FIELDS")
            types_.elements[shapes_.class_of[index]].kinds |= kString;
        if (variable.is_global()) {
            if (variable.name == "RSTART" || variable.name == "RLENGTH") store_variable(index, integer(0, 0));
            return;
        }
        const FunctionUsage& function = usage_.functions[variable.function];
        const uint32_t position = index - program_.functions[variable.function].first_parameter;
        if (position >= function.least_arguments && position < function.most_arguments)
            store_variable(index, ValueType::of(kUnset));
    }

    // Variables, array classes and function results share one numbering here.
    uint32_t element_cell(uint32_t variable) const {
        return static_cast<uint32_t>(program_.variables.size()) + shapes_.class_of[variable];
    }
    uint32_t result_cell(uint32_t function) const {
        return static_cast<uint32_t>(2 * program_.variables.size()) + function;
    }

    void depend_on(uint32_t cell) {
        if (!tasks_[task_].has_run) readers_.push_back({task_, std::exchange(first_readers_[cell], readers_.size())});
    }

    void grow(uint32_t cell, ValueType& known, ValueType added) {
        if (!options_.uses(Optimisation::Integers)) added.range = IntegerRange::any();
        const ValueType widened = widen(known, added);
        if (std::exchange(known, widened) == widened) return;
        for (uint32_t reader = first_readers_[cell]; reader != ast::kNone; reader = readers_[reader].next) {
            if (!std::exchange(tasks_[readers_[reader].task].is_pending, true))
                pending_.push_back(readers_[reader].task);
        }
    }

    void store_variable(uint32_t variable, ValueType type, uint32_t line = 0) {
        VariableType& known = types_.variables[variable];
        if (known.may_be_read_unset) type.range = IntegerRange::any();
        grow(variable, known.stored, type);
        if (known.dynamic_line == 0 && known.representation() == ir::Type::Value) known.dynamic_line = line;
    }

    void store_element(const Expression& array, ValueType type) {
        if (array.is(Kind::Variable))
            grow(element_cell(array.symbol), types_.elements[shapes_.class_of[array.symbol]], type);
    }

    void store_result(uint32_t function, ValueType type) {
        grow(result_cell(function), types_.results[function], type);
    }

    void store(const Expression& target, ValueType type) {
        if (target.is(Kind::Variable)) store_variable(target.symbol, type, target.position.line);
        if (target.is(Kind::Element)) store_element(target[0], type);
    }

    void evaluate(const Statement& statement) {
        for (const Expression* argument : statement.arguments) evaluate(*argument);
        const ValueType type =
            statement.expression != nullptr ? evaluate(*statement.expression) : ValueType::of(kUnset);
        if (statement.is(Statement::Kind::Return)) store_result(tasks_[task_].function, type);
        if (statement.is(Statement::Kind::ForIn)) store(*statement.arguments[0], ValueType::of(kString));
    }

    ValueType evaluate(const Expression& expression) {
        for (const Expression* operand : expression.operands) evaluate(*operand);
        ValueType type = derive(expression);
        if (!types_.numeral_sources.empty() && types_.numeral_sources[expression.id] && (type.kinds & kInput) != 0)
            type.kinds |= kNumeral;
        if (options_.big_numbers && may_be_big(expression)) type = ValueType::of(kAny);
        if (!options_.uses(Optimisation::Integers)) type.range = IntegerRange::any();
        return types_.expressions[expression.id] = type;
    }

    IntegerRange range_of(const Expression& expression) const { return types_.of(expression).as_number(); }

    ValueType derive(const Expression& expression) {
        switch (expression.kind) {
        case Kind::Number: return ValueType::number(IntegerRange::of(expression.number));
        case Kind::String:
        case Kind::Concatenate: return ValueType::of(kString);
        case Kind::TypedRegex: return ValueType::of(kExotic);
        case Kind::Variable: return read_variable(expression);
        case Kind::Special: return read_special(static_cast<Special>(expression.symbol));
        case Kind::ColumnNumber:
        case Kind::NamedColumn: return integer(0, 0x1p32);
        case Kind::Field: return ValueType::of(usage_.is_always_text(expression) ? kString | kInput : kAny);
        case Kind::Element: return read_element(expression);
        case Kind::Assign:
        case Kind::PostIncrement: return assign(expression);
        case Kind::Conditional: return join(types_.of(expression[1]), types_.of(expression[2]));
        case Kind::Negate: return ValueType::number(negate(range_of(expression[0])));
        case Kind::ToNumber: return ValueType::number(range_of(expression[0]));
        case Kind::Arithmetic:
            return ValueType::number(apply(expression.operation, range_of(expression[0]), range_of(expression[1])));
        case Kind::Call: return call(expression);
        case Kind::BuiltinCall: return call_builtin(expression);
        case Kind::IndirectCall: return ValueType::of(kAny);
        case Kind::GetlineMain:
        case Kind::GetlineFrom:
            if (const Expression* target = expression.target()) store(*target, ValueType::of(kInput));
            return integer(-2, 1);
        default: return truth();
        }
    }

    ValueType read_variable(const Expression& variable) {
        if (shapes_.of[variable.symbol] != Shape::Scalar) return ValueType::of(kAny);
        depend_on(variable.symbol);
        const VariableType& known = types_.variables[variable.symbol];
        if (!assignments_.may_precede_assignment[variable.id]) return known.stored;
        return join(known.stored, ValueType::of(known.may_be_set_outside ? kUnset | kInput | kExotic : kUnset));
    }

    ValueType read_special(Special special) const {
        if (special == Special::NF) return text_position(0);
        if (!is_counter(special)) return ValueType::of(kAny);
        return usage_.assigns(special) ? any_number() : integer(0, IntegerRange::kCounterBound);
    }

    ValueType read_element(const Expression& element) {
        if (shapes_.is_flexible(element)) return ValueType::of(kAny);
        depend_on(element_cell(element[0].symbol));
        return types_.elements[shapes_.class_of[element[0].symbol]];
    }

    ValueType assign(const Expression& assignment) {
        const Expression& target = assignment[0];
        if (assignment.is(Kind::PostIncrement)) {
            store(target,
                  ValueType::number(apply(ast::Operator::Add, range_of(target), IntegerRange::of(assignment.number))));
            return ValueType::number(range_of(target));
        }
        ValueType type = types_.of(assignment[1]);
        if (assignment.operation != ast::Operator::None)
            type = ValueType::number(apply(assignment.operation, range_of(target), type.as_number()));
        store(target, type);
        // Text is read back from the target, and a field or a built-in variable may have changed it.
        const bool is_kept_as_is =
            target.is(Kind::Variable) || target.is(Kind::Element) || type.is_within(kNumber | kUnset);
        return is_kept_as_is ? type : ValueType::of(kAny);
    }

    ValueType call(const Expression& call) {
        const ast::Function& callee = program_.functions[call.symbol];
        for (uint32_t index = 0; index < std::min<size_t>(call.operands.size(), callee.parameter_count); ++index) {
            store_variable(callee.first_parameter + index, types_.of(call[index]), call.position.line);
        }
        depend_on(result_cell(call.symbol));
        return types_.results[call.symbol];
    }

    ValueType call_builtin(const Expression& call) {
        const Builtin& builtin = call.builtin();
        for (size_t index = 0; index < call.operands.size(); ++index) {
            if (builtin.mode(index) == 'o')
                store_element(call[index], ValueType::of(builtin.has(Builtin::kStoresPieces) ? kInput : kAny));
        }
        if (const Expression* target = call.target())
            store(*target, ValueType::of(kString | (types_.of(*target).kinds & kExotic)));
        if (builtin.has(Builtin::kStoresKeys))
            store_element(call[call.operands.size() > 1 ? 1 : 0], ValueType::of(kString));
        if (builtin.has(Builtin::kSetsMatch)) {
            store_variable(program_.find_global("RSTART"), text_position(0));
            store_variable(program_.find_global("RLENGTH"), text_position(-1));
        }
        switch (builtin.result) {
        case Builtin::Result::Number: return ValueType::of(kNumber);
        case Builtin::Result::Count: return text_position(0);
        case Builtin::Result::Truncated: return ValueType::number(truncated_range(call[0]));
        case Builtin::Result::String: return ValueType::of(kString);
        case Builtin::Result::Subject:
            return ValueType::of(kString | (types_.of(*call.operands.back()).kinds & (kUnset | kInput | kNumeral)));
        default: return ValueType::of(kAny);
        }
    }

    IntegerRange truncated_range(const Expression& operand) const {
        if (!operand.is(Kind::Arithmetic) || operand.operation != ast::Operator::Divide) return range_of(operand);
        const IntegerRange dividend = range_of(operand[0]);
        const IntegerRange divisor = range_of(operand[1]);
        if (dividend.low < 0 || divisor.low < 0) return IntegerRange::any();
        return dividend.is_empty() ? dividend : IntegerRange{0, dividend.high};
    }

    const ast::Program& program_;
    const Usage& usage_;
    const Shapes& shapes_;
    const Assignments& assignments_;
    const RunOptions& options_;
    Types types_;
    std::vector<Task> tasks_;
    std::deque<uint32_t> pending_;
    uint32_t task_ = 0;
    std::vector<uint32_t> first_readers_;
    std::vector<Reader> readers_;
};

}  // namespace

ir::Type VariableType::representation() const {
    return (may_be_read_unset ? join(stored, ValueType::of(kUnset)) : stored).representation();
}

bool may_be_big(const ast::Expression& expression) {
    using enum ast::Expression::Kind;
    switch (expression.kind) {
    case Number: return !expression.text.empty();
    case Assign: return expression.operation != ast::Operator::None;
    case BuiltinCall: return expression.builtin().has(Builtin::kMayBeBig);
    default: return expression.is(PostIncrement) || (expression.kind >= Negate && expression.kind <= Arithmetic);
    }
}

Types infer_types(const ast::Program& program, const Usage& usage, const Shapes& shapes, const Assignments& assignments,
                  const std::vector<bool>& is_set_outside, const RunOptions& options) {
    return Inference(program, usage, shapes, assignments, options).run(is_set_outside);
}

}  // namespace jitawk
