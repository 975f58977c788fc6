#include "frontend/uses.h"

namespace jitawk {
namespace {

class UseLister {
public:
    using Expression = ast::Expression;
    using Kind = Expression::Kind;
    using enum VariableUse::Form;
    using enum VariableUse::Access;

    explicit UseLister(const ast::Program& program) : program_(program) {}

    std::vector<VariableUse> run() {
        ast::for_each_statement(program_, [&](const ast::Statement& statement, uint32_t) { visit(statement); });
        return std::move(uses_);
    }

private:
    void visit(const ast::Statement& statement) {
        using enum ast::Statement::Kind;
        if (statement.expression != nullptr)
            visit({statement.expression, Scalar, statement.is(Evaluate) ? Write : Read, false});
        for (size_t index = 0; const Expression* argument : statement.arguments) {
            const bool is_first = index++ == 0;
            if (statement.is(ForIn)) {
                visit({argument, is_first ? Scalar : Array, is_first ? Needed : Read, is_first});
            } else {
                visit(statement.is(Delete) && is_first ? VariableUse{argument, Array, Write, false} : read(argument));
            }
        }
    }

    static VariableUse read(const Expression* node) { return {node, Scalar, Read, false}; }

    void visit(VariableUse use) {
        const Expression& node = *use.node;
        if (node.is(Kind::Variable) || node.is(Kind::Special) || use.parameter != ast::kNone) uses_.push_back(use);
        for (size_t index = 0; index < node.operands.size(); ++index) visit(use_of_operand(use, index));
    }

    VariableUse use_of_operand(VariableUse whole, size_t index) const {
        const Expression& node = *whole.node;
        const Expression* operand = node.operands[index];
        if (index == 0 && node.is(Kind::Element)) return {operand, Array, whole.access, true};
        if (index == 0 && node.is(Kind::In)) return {operand, Array, Read, false};
        if (index > 0 && node.is(Kind::IndirectCall)) return {operand, Tested, Read, true};
        if (index == 0 && (node.is(Kind::Assign) || node.is(Kind::PostIncrement))) {
            const bool is_plain = node.is(Kind::Assign) && node.operation == ast::Operator::None;
            return {operand, Scalar, is_plain ? Write : whole.access, true};
        }
        if (operand == node.target()) return {operand, Scalar, Needed, true};
        if (node.is(Kind::Call)) {
            const ast::Function& callee = program_.functions[node.symbol];
            return {
                operand, Either, Read, true,
                index < callee.parameter_count ? callee.first_parameter + static_cast<uint32_t>(index) : ast::kNone};
        }
        const char mode = node.is(Kind::BuiltinCall) ? node.builtin().mode(index) : 's';
        if (mode == 'x') return {operand, node.calls(ir::Op::length) ? Either : Tested, Read, false};
        return contains("aon", mode) ? VariableUse{operand, Array, Needed, true} : read(operand);
    }

    const ast::Program& program_;
    std::vector<VariableUse> uses_;
};

}  // namespace

std::vector<VariableUse> list_uses(const ast::Program& program) { return UseLister(program).run(); }

bool is_built_in_array(const ast::Variable& variable, const RunOptions& options) {
    const std::string_view name = variable.name;
    return variable.is_global() &&
           (name == "ARGV" || name == "ENVIRON" ||
            (options.has_extensions() && (name == "PROCINFO" || name == "SYMTAB" || name == "FUNCTAB")));
}

}  // namespace jitawk
