#include "codegen/analysis/shapes.h"

#include <numeric>

namespace jitawk {
namespace {

using ast::Expression;
using ast::Statement;
using Kind = Expression::Kind;

enum Use : uint8_t { kNeutral = 0, kScalar = 1, kArray = 2, kInspected = 4, kNested = 8 };

class ShapeFinder {
public:
    ShapeFinder(const ast::Program& program, const Usage& usage)
        : program_(program), usage_(usage), parents_(program.variables.size()), uses_(program.variables.size()) {
        std::iota(parents_.begin(), parents_.end(), 0);
        shapes_.is_built_in_array.resize(parents_.size());
    }

    Shapes run(const RunOptions& options, bool may_get_options) {
        mark_built_in_array("ARGV", kArray);
        mark_built_in_array("ENVIRON", kArray);
        if (options.has_column_names()) mark_built_in_array("FIELDS", kArray);
        for (const std::string_view name : {"PROCINFO", "SYMTAB", "FUNCTAB"}) {
            if (options.has_extensions()) mark_built_in_array(name, kArray | kNested);
        }
        for (uint32_t index = 0; index < parents_.size(); ++index) {
            if (is_seen_at_run_time(program_.variables[index])) mark(index, kInspected);
        }
        ast::for_each_statement(program_, [&](const Statement& statement, uint32_t) { visit(statement); });
        while (settle_element_arguments()) {}
        if (const uint32_t fields = program_.find_global("FIELDS");
            may_get_options && fields != ast::kNone && has(fields, kArray) && !is_flexible(fields))
            mark_built_in_array("FIELDS", kArray);
        for (uint32_t index = 0; index < parents_.size(); ++index) {
            shapes_.class_of.push_back(root(index));
            shapes_.is_nested.push_back(is_nested(index));
            shapes_.of.push_back(shapes_.is_built_in_array[index] || (!is_flexible(index) && has(index, kArray))
                                     ? Shape::Array
                                 : is_flexible(index) ? Shape::Flexible
                                                      : Shape::Scalar);
        }
        return std::move(shapes_);
    }

private:
    struct ElementArgument {
        const Expression* array;
        uint32_t parameter;
    };

    bool is_seen_at_run_time(const ast::Variable& variable) const {
        if (!variable.is_global()) return usage_.functions[variable.function].is_called_by_name;
        return usage_.has_symbol_table ||
               (usage_.has_indirect_calls && (variable.name == "RSTART" || variable.name == "RLENGTH"));
    }

    void mark_built_in_array(std::string_view name, unsigned use) {
        const uint32_t variable = program_.find_global(name);
        if (variable == ast::kNone) return;
        shapes_.is_built_in_array[variable] = true;
        mark(variable, use);
    }

    uint32_t root(uint32_t variable) {
        while (parents_[variable] != variable) variable = parents_[variable] = parents_[parents_[variable]];
        return variable;
    }
    void join(uint32_t first, uint32_t second) {
        mark(second, uses_[root(first)]);
        parents_[root(first)] = root(second);
    }
    void mark(uint32_t variable, unsigned use) { uses_[root(variable)] |= use; }
    bool has(uint32_t variable, Use use) { return (uses_[root(variable)] & use) != 0; }
    bool is_flexible(uint32_t variable) {
        return has(variable, kInspected) || (has(variable, kScalar) && has(variable, kArray));
    }
    bool is_nested(uint32_t variable) { return has(variable, kNested) || is_flexible(variable); }

    void visit(const Statement& statement) {
        if (statement.expression != nullptr) visit(*statement.expression, kScalar);
        const size_t array_position = statement.is(Statement::Kind::Delete)  ? 0
                                      : statement.is(Statement::Kind::ForIn) ? 1
                                                                             : ast::kNone;
        for (size_t index = 0; index < statement.arguments.size(); ++index)
            visit(*statement.arguments[index], index == array_position ? kArray : kScalar);
    }

    void visit(const Expression& expression, unsigned use) {
        switch (expression.kind) {
        case Kind::Variable: return mark(expression.symbol, use);
        case Kind::Call: return visit_call(expression);
        case Kind::BuiltinCall: return visit_builtin(expression);
        default: break;
        }
        for (size_t index = 0; index < expression.operands.size(); ++index) {
            unsigned operand_use = kScalar;
            if (index == 0 && expression.is(Kind::In)) operand_use = kArray;
            if (index == 0 && expression.is(Kind::Element))
                operand_use = (use & (kArray | kInspected)) != 0 ? kArray | kNested : kArray;
            if (index > 0 && expression.is(Kind::IndirectCall)) operand_use = kInspected;
            visit(expression[index], operand_use);
        }
    }

    void visit_call(const Expression& call) {
        const ast::Function& callee = program_.functions[call.symbol];
        for (uint32_t index = 0; index < call.operands.size(); ++index) {
            const Expression& argument = call[index];
            visit(argument, kNeutral);
            if (index >= callee.parameter_count) continue;
            const uint32_t parameter = callee.first_parameter + index;
            if (argument.is(Kind::Variable)) {
                join(argument.symbol, parameter);
                continue;
            }
            mark(parameter, kScalar);
            if (argument.is(Kind::Element)) element_arguments_.push_back({&argument[0], parameter});
        }
    }

    void visit_builtin(const Expression& call) {
        const Builtin& builtin = call.builtin();
        for (size_t index = 0; index < call.operands.size(); ++index) {
            const char mode = builtin.mode(index);
            const unsigned any_use = call.calls(ir::Op::length) ? kNeutral : kInspected;
            visit(call[index], mode == 'x'            ? any_use
                               : mode == 'n'          ? kArray | kNested
                               : contains("ao", mode) ? kArray
                                                      : kScalar);
        }
        if (builtin.has(Builtin::kSetsMatch)) {
            for (const std::string_view name : {"RSTART", "RLENGTH"}) mark(program_.find_global(name), kScalar);
        }
        if (!builtin.has(Builtin::kStoresValues) || call.operands.size() < 2 || !call[1].is(Kind::Variable)) return;
        // The copy holds whatever the original does.
        if (call[0].is(Kind::Variable)) {
            join(call[0].symbol, call[1].symbol);
        } else {
            mark(call[1].symbol, kNested);
        }
    }

    // An element and the parameter that it is passed to are flexible together.
    bool settle_element_arguments() {
        return std::erase_if(element_arguments_, [&](ElementArgument argument) {
                   const bool is_variable = argument.array->is(Kind::Variable);
                   if (is_variable && !is_nested(argument.array->symbol) && !is_flexible(argument.parameter))
                       return false;
                   if (is_variable) mark(argument.array->symbol, kNested);
                   mark(argument.parameter, kInspected);
                   return true;
               }) > 0;
    }

    const ast::Program& program_;
    const Usage& usage_;
    std::vector<uint32_t> parents_;
    std::vector<unsigned> uses_;
    std::vector<ElementArgument> element_arguments_;
    Shapes shapes_;
};

}  // namespace

Shapes find_shapes(const ast::Program& program, const Usage& usage, const RunOptions& options, bool may_get_options) {
    return ShapeFinder(program, usage).run(options, may_get_options);
}

}  // namespace jitawk
