#include "frontend/lint.h"

#include <algorithm>
#include <set>

#include "frontend/check.h"
#include "frontend/lexer.h"
#include "frontend/portability.h"
#include "frontend/uses.h"

namespace jitawk {
namespace {

// Whether it has *? or +? outside brackets.
bool has_lazy_repeat(std::string_view regex) {
    for (size_t index = 0; index < regex.size(); ++index) {
        const std::string_view rest = regex.substr(index);
        if (index > 0 && (rest.starts_with("*?") || rest.starts_with("+?"))) return true;
        if (rest.front() == '\\') ++index;
        if (rest.front() == '[') index += find_bracket_end(rest);
    }
    return false;
}

class Linter {
public:
    using Expression = ast::Expression;
    using Statement = ast::Statement;
    using Kind = Expression::Kind;

    Linter(const ast::Program& program, const RunOptions& options, std::vector<Diagnostic>& warnings)
        : program_(program), options_(options), warnings_(warnings) {}

    void run() {
        ast::for_each_statement(program_, [&](const Statement& statement, uint32_t function) {
            check(statement);
            if (function != ast::kNone) check_loop_variable(statement, function);
            ast::for_each_own_expression(statement, [&](const Expression& expression) { check(expression); });
        });
        check_variables();
        for (uint32_t index = 0; const ast::Function& function : program_.functions) {
            if (!called_.contains(index++) && function.body != nullptr && !strings_.contains(function.name))
                warn(function.position, concat("function ", in_quotes(function.name), " is never called"));
        }
    }

private:
    struct Accesses {
        const Expression* first_write = nullptr;
        bool is_used = false;
    };

    void warn(Position position, std::string message) { warnings_.push_back({position, std::move(message), false}); }

    void check(const Statement& statement) {
        using enum Statement::Kind;
        if (statement.is(Evaluate) && statement.expression->effects == 0 && !statement.expression->is(Kind::Element))
            warn(statement.position, "this statement has no effect");
        if ((statement.is(If) || statement.is(Loop) || statement.is(DoWhile)) && statement.expression != nullptr)
            check_condition(*statement.expression);
    }

    void check(const Expression& expression) {
        if (expression.is(Kind::Call)) called_.insert(expression.symbol);
        if (expression.is(Kind::String)) strings_.insert(expression.text);
        if (expression.is(Kind::Conditional)) check_condition(expression[0]);
        if (expression.is(Kind::In) || expression.is(Kind::Match))
            check_negation(expression[expression.is(Kind::In) ? 1 : 0]);
        if ((expression.is_column() || expression.is_named_column()) && !options_.has_column_names() &&
            !std::exchange(has_columns_, true))
            warn(expression.position, "a column's name needs --header, --jsonl or --json");
        if (expression.is(Kind::Regex) || expression.is(Kind::TypedRegex)) check_regex(expression);
        for_each_regex_operand(expression, [&](const Expression& operand) {
            if (operand.is(Kind::String)) check_regex(operand);
        });
    }

    // `$1 = $1` and `while (n = index(...))` are meant as they are typed.
    void check_condition(const Expression& condition) {
        if (condition.is(Kind::And) || condition.is(Kind::Or) || condition.is(Kind::Not) || condition.is(Kind::Range)) {
            for (const Expression* operand : condition.operands) check_condition(*operand);
        }
        if (!condition.is(Kind::Assign) || condition.operation != ast::Operator::None || condition.is_parenthesized)
            return;
        const Expression& value = condition[1];
        if (!ast::is_same(condition[0], value) && !value.is(Kind::BuiltinCall) && value.effects == 0)
            warn(condition.position, "this condition assigns; write == to compare, or put it in parentheses");
    }

    // The parser makes `a !~ b` a Not too.
    void check_negation(const Expression& left) {
        if (left.is(Kind::Not) && !left.is_parenthesized && left.position < left[0].position)
            warn(left.position, "this '!' negates only the value after it; put the whole test in parentheses");
    }

    void check_regex(const Expression& regex) {
        if (!options_.perl_regex && has_lazy_repeat(regex.text))
            warn(regex.position,
                 "'?' after a repeat does not make it lazy here, so the longest match wins; --regex=perl has lazy "
                 "repeats");
    }

    // The parser makes `for (i = 1; ...)` a block with the loop's own position.
    static const Expression* find_loop_variable(const Statement& statement) {
        using enum Statement::Kind;
        if (statement.is(ForIn)) return statement.arguments[0];
        const bool is_for = statement.is(Block) && statement.children.size() == 2 &&
                            statement.children[1]->position == statement.position;
        return is_for && statement.children[0]->is(Evaluate) ? statement.children[0]->expression->target() : nullptr;
    }

    void check_loop_variable(const Statement& statement, uint32_t function) {
        const Expression* variable = find_loop_variable(statement);
        if (variable == nullptr || !variable->is(Kind::Variable) || !program_.variables[variable->symbol].is_global() ||
            !leaks_.emplace(function, variable->symbol).second)
            return;
        warn(variable->position, concat("loop variable ", in_quotes(program_.variables[variable->symbol].name),
                                        " is global; to make it local, add it to the parameters of ",
                                        in_quotes(program_.functions[function].name)));
    }

    void check_variables() {
        std::vector<Accesses> accesses(program_.variables.size());
        for (const VariableUse& use : list_uses(program_)) {
            if (!use.node->is(Kind::Variable)) continue;
            Accesses& known = accesses[use.node->symbol];
            // A parameter's elements may be the caller's.
            const bool is_shared =
                use.form == VariableUse::Form::Array && !program_.variables[use.node->symbol].is_global();
            known.is_used |= use.access != VariableUse::Access::Write || is_shared;
            if (use.may_set && known.first_write == nullptr) known.first_write = use.node;
        }
        for (size_t index = 0; index < accesses.size(); ++index)
            check_variable(program_.variables[index], accesses[index]);
    }

    void check_variable(const ast::Variable& variable, const Accesses& accesses) {
        if (variable.name.starts_with("inplace::") || is_built_in_array(variable, options_) ||
            variable.position.line == 0)
            return;
        const auto sets_it = [&](const std::string& assignment) { return assigned_name(assignment) == variable.name; };
        // Names in capitals are left alone, since the runtime sets several.
        if (accesses.first_write == nullptr && variable.is_global() && std::ranges::any_of(variable.name, is_lower) &&
            std::ranges::none_of(options_.assignments, sets_it))
            warn(variable.position, concat("variable ", in_quotes(variable.name), " is never set"));
        if (accesses.first_write != nullptr && !accesses.is_used && program_.find_global("SYMTAB") == ast::kNone &&
            !program_.sources.is_built_in(accesses.first_write->position.line))
            warn(accesses.first_write->position,
                 concat("variable ", in_quotes(variable.name), " is set, but never read"));
    }

    const ast::Program& program_;
    const RunOptions& options_;
    std::vector<Diagnostic>& warnings_;
    bool has_columns_ = false;
    std::set<uint32_t> called_;
    std::set<std::string_view> strings_;
    std::set<std::pair<uint32_t, uint32_t>> leaks_;  // A function, and a variable that it has been warned of.
};

}  // namespace

std::vector<Diagnostic> lint(const ast::Program& program, const RunOptions& options, Encoding encoding) {
    std::vector<Diagnostic> found = find_failures(program, options, encoding);
    std::ranges::move(find_unportable_constants(program, options, encoding), std::back_inserter(found));
    Linter(program, options, found).run();
    std::ranges::sort(found, {}, &Diagnostic::position);
    return found;
}

}  // namespace jitawk
