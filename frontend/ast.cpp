#include "frontend/ast.h"

#include <algorithm>
#include <charconv>

namespace jitawk::ast {
namespace {

using Kind = Expression::Kind;

// clang-format off
constexpr std::string_view kExpressionNames[] = {
    "", "", "", "", "", "", "", "@", "$", "element", "in", "=", "post-increment", "?:", "&&", "||", "!", "negate", "+", "", "",
    "~", "concatenate", "range", "call", "", "call-indirectly", "getline", "getline", "list"};
constexpr std::string_view kOperatorNames[] = {"", "+", "-", "*", "/", "%", "^", "<", "<=", "==", "!=", ">", ">="};
constexpr std::string_view kStatementNames[] = {
    "block", "evaluate", "print", "printf", "if", "loop", "do-while", "for-in", "switch", "case", "delete", "break",
    "continue", "next", "nextfile", "exit", "return"};
constexpr std::string_view kRedirectionNames[] = {">", ">>", "|", "<", "|", "|&"};
constexpr std::string_view kRuleNames[] = {"BEGIN", "main", "END", "BEGINFILE", "ENDFILE"};
// clang-format on

template <typename Enumeration, size_t Count>
std::string_view name_of(const std::string_view (&names)[Count], Enumeration value) {
    return names[static_cast<size_t>(value)];
}

std::string number_text(double number) {
    std::array<char, 32> digits{};
    return {digits.data(), std::to_chars(digits.begin(), digits.end(), number).ptr};
}

class Dumper {
public:
    explicit Dumper(const Program& program) : program_(program) {}

    std::string run() {
        for (size_t unit = 0; unit < kFixedUnitCount; ++unit) {
            if (!program_.rules[unit].empty()) text_ += concat(kRuleNames[unit], '\n');
            for (const Statement* rule : program_.rules[unit]) write(*rule, 1);
        }
        for (const Function& function : program_.functions) {
            if (function.body == nullptr) continue;
            const auto parameters =
                std::span(program_.variables).subspan(function.first_parameter, function.parameter_count);
            text_ += concat("function ", function.name, '(', list_names(parameters), ")\n");
            write(*function.body, 1);
        }
        return std::move(text_);
    }

private:
    void write(const Statement& statement, size_t depth) {
        text_.append(2 * depth, ' ');
        text_ += name_of(kStatementNames, statement.kind);
        for (const Expression* argument : statement.arguments) write(*argument);
        if (statement.expression != nullptr) {
            const bool is_output = statement.is(Statement::Kind::Print) || statement.is(Statement::Kind::Printf);
            if (is_output) text_ += concat(' ', name_of(kRedirectionNames, statement.redirection));
            write(*statement.expression);
        }
        text_ += '\n';
        for (const Statement* child : statement.children) write(*child, depth + 1);
    }

    void write(const Expression& expression) {
        const bool is_leaf = expression.kind <= Kind::ColumnNumber;
        text_ += concat(is_leaf ? " " : " (", head(expression));
        for (const Expression* operand : expression.operands) write(*operand);
        if (!is_leaf) text_ += ')';
    }

    std::string head(const Expression& expression) const {
        const std::string_view name = name_of(kExpressionNames, expression.kind);
        switch (expression.kind) {
        case Kind::Number: return number_text(expression.number);
        case Kind::String: return concat('"', spell_portably(expression.text), '"');
        case Kind::Regex: return concat('/', expression.text, '/');
        case Kind::TypedRegex: return concat("@/", expression.text, '/');
        case Kind::Variable: return std::string(program_.variables[expression.symbol].name);
        case Kind::Special: return std::string(kSpecials[expression.symbol].name);
        case Kind::ColumnNumber: return concat("@\"", program_.columns[expression.symbol], '"');
        case Kind::PostIncrement: return concat(name, ' ', number_text(expression.number));
        case Kind::Call: return concat(name, ' ', program_.functions[expression.symbol].name);
        case Kind::BuiltinCall: return std::string(expression.builtin().name);
        case Kind::GetlineFrom: return concat(name, ' ', kRedirectionNames[expression.symbol]);
        default: return concat(name_of(kOperatorNames, expression.operation), name);
        }
    }

    const Program& program_;
    std::string text_;
};

}  // namespace

const Expression* Expression::target() const {
    switch (kind) {
    case Kind::Assign:
    case Kind::PostIncrement: return operands[0];
    case Kind::GetlineMain: return operands.empty() ? nullptr : operands[0];
    case Kind::GetlineFrom: return operands.size() < 2 ? nullptr : operands[1];
    case Kind::BuiltinCall:
        return operands.size() == 3 && builtin().mode(2) == 'l' && operands[2]->is_assignable() ? operands[2] : nullptr;
    default: return nullptr;
    }
}

bool is_same(const Expression& left, const Expression& right) {
    const auto are_same = [](const Expression* first, const Expression* second) { return is_same(*first, *second); };
    return left.kind == right.kind && left.operation == right.operation && left.symbol == right.symbol &&
           left.number == right.number && left.text == right.text &&
           std::ranges::equal(left.operands, right.operands, are_same);
}

std::string dump(const Program& program) { return Dumper(program).run(); }

}  // namespace jitawk::ast
