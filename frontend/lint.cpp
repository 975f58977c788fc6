#include "frontend/lint.h"

#include <algorithm>
#include <set>

#include "runtime/text/format.h"

namespace jitawk {
namespace {

using ast::Expression;
using Kind = Expression::Kind;

class Linter {
public:
    Linter(const ast::Program& program, const RunOptions& options, Encoding encoding)
        : program_(program), options_(options), encoding_(encoding) {}

    std::vector<Diagnostic> run() {
        ast::for_each_statement(program_, [&](const ast::Statement& statement, uint32_t) {
            ast::for_each_own_expression(statement, [&](const Expression& expression) { note(expression); });
            if (statement.is(ast::Statement::Kind::ForIn)) note_set(*statement.arguments[0]);
            if (statement.is(ast::Statement::Kind::Printf)) check_format(statement.arguments);
            if (statement.is(ast::Statement::Kind::Evaluate) && statement.expression->effects == 0 &&
                !statement.expression->is(Kind::Element)) {
                warn(statement.position, "this statement has no effect");
            }
        });
        for (uint32_t index = 0; index < program_.variables.size(); ++index) check_variable(index);
        for (const ast::TypedConstant& constant : program_.escaped_constants) check_portability(constant);
        for (uint32_t index = 0; index < program_.functions.size(); ++index) check_function(index);
        std::ranges::sort(warnings_, {}, [](const Diagnostic& warning) {
            return std::pair(warning.position.line, warning.position.character);
        });
        return std::move(warnings_);
    }

private:
    void warn(Position position, std::string message) { warnings_.push_back({position, std::move(message), false}); }

    void note(const Expression& expression) {
        if (const Expression* target = expression.target()) note_set(*target);
        if (expression.is(Kind::Element)) note_set(expression);
        for (size_t index = 0; index < expression.operands.size(); ++index) {
            const bool may_fill = expression.is(Kind::BuiltinCall)
                                      ? contains("aon", expression.builtin().mode(index))
                                      : expression.is(Kind::Call) || expression.is(Kind::IndirectCall);
            if (may_fill) note_set(expression[index]);
        }
        if (expression.calls(ir::Op::write_format)) check_format(expression.operands);
        if (expression.is(Kind::Call)) called_.insert(expression.symbol);
        if (expression.is(Kind::String)) strings_.insert(expression.text);
        if (expression.calls(ir::Op::substitute)) replacements_.insert(&expression[1]);
    }

    void note_set(const Expression& target) {
        if (target.is(Kind::Element)) note_set(target[0]);
        if (target.is(Kind::Variable)) set_variables_.insert(target.symbol);
    }

    // Names in capitals are left alone, since the runtime sets several.
    void check_variable(uint32_t index) {
        const ast::Variable& variable = program_.variables[index];
        const auto sets_it = [&](const std::string& assignment) { return assigned_name(assignment) == variable.name; };
        if (!variable.is_global() || set_variables_.contains(index) || std::ranges::none_of(variable.name, is_lower) ||
            std::ranges::any_of(options_.assignments, sets_it) || variable.name.starts_with("inplace::")) {
            return;
        }
        warn(variable.position, concat("variable ", in_quotes(variable.name), " is never set"));
    }

    void check_format(std::span<Expression* const> arguments) {
        if (arguments.empty() || !arguments[0]->is(Kind::String)) return;
        const size_t needed = parse_format(arguments[0]->text).arguments_needed;
        if (needed != arguments.size() - 1)
            warn(arguments[0]->position,
                 concat("this format needs ", needed, " arguments, and has ", arguments.size() - 1));
    }

    void check_function(uint32_t index) {
        const ast::Function& function = program_.functions[index];
        const bool is_called = called_.contains(index);
        if (function.body == nullptr && is_called)
            warn(function.position, concat("function ", in_quotes(function.name), " is never defined"));
        if (function.body != nullptr && !is_called && !strings_.contains(function.name)) {
            warn(function.position, concat("function ", in_quotes(function.name), " is never called"));
        }
    }

    // What a constant comes to, in a form that can be compared between dialects.
    std::string meaning(const Expression& constant, std::string_view typed, const Dialect& dialect,
                        const SubRules& rules) const {
        const Decoded decoded = constant.is(Kind::String) ? decode_string(typed, dialect, encoding_)
                                                          : decode_regex(typed, dialect, encoding_);
        if (std::ranges::any_of(decoded.problems, &Decoded::Problem::is_error)) return "an error";
        return replacements_.contains(&constant) ? describe_replacement(decoded.text, rules) : decoded.text;
    }

    std::string own_meaning(const Expression& constant, std::string_view typed) const {
        return meaning(constant, typed, *options_.dialect, options_.sub_rules());
    }

    // The awks that read `typed` otherwise than `wanted`. sed is not an awk.
    std::string dissenters(const Expression& constant, std::string_view typed, const std::string& wanted) const {
        std::vector<Dialect> found;
        for (const Dialect& dialect : kDialects) {
            if (dialect.name != "sed" &&
                meaning(constant, typed, dialect, *find_named(kSubRules, dialect.sub_rules)) != wanted)
                found.push_back(dialect);
        }
        return list_names(found);
    }

    std::string respell(const Expression& constant, std::string_view typed) const {
        if (constant.is(Kind::String)) return spell_portably(constant.text);
        std::string text;
        for (const char byte : decode_regex(typed, *options_.dialect, encoding_).text) {
            text += byte == '\\' || byte == '"'            ? std::string{byte}
                    : byte == '/' && !text.ends_with('\\') ? "\\/"
                                                           : spell_portably({&byte, 1});
        }
        return text;
    }

    void check_portability(const ast::TypedConstant& typed) {
        const Expression& constant = *typed.expression;
        const std::string wanted = own_meaning(constant, typed.typed);
        const std::string others = dissenters(constant, typed.typed, wanted);
        if (others.empty()) return;
        const std::string spelling = respell(constant, typed.typed);
        const bool is_portable =
            own_meaning(constant, spelling) == wanted && dissenters(constant, spelling, wanted).empty();
        const char delimiter = constant.is(Kind::String) ? '"' : '/';
        warn(constant.position,
             concat("this constant means something else with --escapes=", others,
                    is_portable ? concat("; ", delimiter, spelling, delimiter, " is portable") : ""));
    }

    const ast::Program& program_;
    const RunOptions& options_;
    Encoding encoding_;
    std::set<uint32_t> called_;
    std::set<uint32_t> set_variables_;
    std::set<std::string_view> strings_;
    std::set<const Expression*> replacements_;
    std::vector<Diagnostic> warnings_;
};

}  // namespace

std::vector<Diagnostic> lint(const ast::Program& program, const RunOptions& options, Encoding encoding) {
    return Linter(program, options, encoding).run();
}

}  // namespace jitawk
