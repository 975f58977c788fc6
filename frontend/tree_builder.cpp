#include "frontend/tree_builder.h"

#include <unistd.h>

namespace jitawk {
namespace {

using ast::Expression;
using Kind = Expression::Kind;

uint8_t own_effects(const Expression& expression) {
    switch (expression.kind) {
    case Kind::Assign:
    case Kind::PostIncrement:
        return expression[0].is(Kind::Variable) ? Expression::kAssignsVariables : Expression::kChangesAnything;
    case Kind::Call:
    case Kind::IndirectCall:
    case Kind::GetlineMain:
    case Kind::GetlineFrom: return Expression::kChangesAnything;
    default: return 0;
    }
}

std::string without_continued_lines(std::string_view typed) {
    std::string text;
    for (size_t index = 0; index < typed.size(); ++index) {
        const std::string_view piece = typed.substr(index, typed[index] == '\\' ? 2 : 1);
        index += piece.size() - 1;
        if (piece != "\\\n") text += piece;
    }
    return text;
}

}  // namespace

TreeBuilder::TreeBuilder(const RunOptions& run_options, Encoding text_encoding)
    : options(run_options),
      encoding_(text_encoding),
      regex_environment_(make_regex_environment(*this, options, encoding_)) {}

void TreeBuilder::warn(Position position, std::string message) {
    if (!has_error() && warnings_given_.insert(message).second)
        result.diagnostics.push_back({position, std::move(message), false});
}

void TreeBuilder::error(Position position, std::string message) {
    if (!has_error()) result.diagnostics.push_back({position, std::move(message), true});
}

void TreeBuilder::stop(const std::string& message) {
    write_all(STDERR_FILENO, concat("jitawk: fatal: ", message, '\n'));
    _exit(2);
}

Expression* TreeBuilder::expression(Kind kind, Position position, std::span<Expression* const> operands) {
    auto* node = new (program.arena->allocate(sizeof(Expression), alignof(Expression)))
        Expression{.kind = kind, .id = program.expression_count++, .position = position, .operands = copy(operands)};
    node->effects = own_effects(*node);
    for (const Expression* operand : operands) node->effects |= operand->effects;
    return node;
}

ast::Statement* TreeBuilder::statement(ast::Statement::Kind kind, Position position,
                                       std::span<ast::Statement* const> children, Expression* expression) {
    return new (program.arena->allocate(sizeof(ast::Statement), alignof(ast::Statement)))
        ast::Statement{.kind = kind, .position = position, .expression = expression, .children = copy(children)};
}

Expression* TreeBuilder::number(Position position, double value) {
    Expression* node = expression(Kind::Number, position);
    node->number = value;
    return node;
}

Expression* TreeBuilder::number(const Token& token) {
    Expression* node = number(token.position, token.number);
    const bool is_real = token.text.find_first_of("xX") == std::string_view::npos &&
                         token.text.find_first_of(".eE") != std::string_view::npos;
    if (options.big_numbers && (is_real || token.number >= 0x1p53)) node->text = token.text;
    return node;
}

// `start` is the opening delimiter.
void TreeBuilder::report(Position start, const std::vector<Decoded::Problem>& problems) {
    for (const Decoded::Problem& problem : problems) {
        Position position{start.character + 1 + problem.offset, start.line};
        position.line += static_cast<uint32_t>(std::count(start.character, position.character, '\n'));
        if (problem.is_error) {
            error(position, problem.message);
        } else {
            warn(position, problem.message);
        }
    }
}

Expression* TreeBuilder::string(Position position, std::string_view typed) {
    Expression* node = expression(Kind::String, position);
    node->text = typed;
    if (!contains(typed, '\\')) return node;
    const Decoded decoded = decode_string(typed, *options.dialect, encoding_);
    report(position, decoded.problems);
    node->text = copy_text(decoded.text);
    program.escaped_constants.push_back({node, typed});
    return node;
}

Expression* TreeBuilder::regex(Kind kind, Position position, std::string_view typed) {
    Expression* node = expression(kind, position);
    node->text = contains(typed, '\n') ? copy_text(without_continued_lines(typed)) : typed;
    // Plain words are valid, and common enough to be worth not parsing twice.
    if (typed.find_first_of("\\[({") != std::string_view::npos || options.perl_regex)
        report(position, check_regex(node->text, regex_environment_));
    if (contains(typed, '\\')) program.escaped_constants.push_back({node, typed});
    return node;
}

void TreeBuilder::check_arguments(const Builtin& builtin, Position position, std::span<Expression* const> arguments) {
    const size_t most =
        !options.has_extensions() && builtin.lowering.op == ir::Op::match ? 2 : builtin.most_arguments();
    if (arguments.size() < builtin.least_arguments() || arguments.size() > most) {
        error(position, concat(builtin.name, " cannot be called with ", arguments.size(),
                               arguments.size() == 1 ? " argument" : " arguments"));
        return;
    }
    for (size_t index = 0; index < arguments.size(); ++index) {
        const Expression& argument = *arguments[index];
        const char mode = builtin.mode(index);
        if (contains("aon", mode) && !argument.is(Kind::Variable) && !argument.is(Kind::Element)) {
            error(argument.position, concat("expected an array as argument ", index + 1, " of ", builtin.name));
        }
        if (mode == 'l' && !argument.is_assignable() && !argument.is(Kind::String) && !argument.is(Kind::Number)) {
            error(argument.position, concat("expected a variable, field or element for ", builtin.name, " to change"));
        }
        if (builtin.lowering.op == ir::Op::index && index == 1 && argument.is(Kind::Regex))
            error(argument.position, "index takes a string here, not a regex");
    }
}

Expression* TreeBuilder::builtin_call(const Builtin& builtin, Position position, std::vector<Expression*> arguments) {
    if (arguments.size() == 3 && builtin.mode(2) == 'l') arguments[2]->is_parenthesized = false;
    check_arguments(builtin, position, arguments);
    if (builtin.has(Builtin::kDefaultsToRecord) && arguments.size() + 1 == builtin.most_arguments())
        arguments.push_back(record(position));
    if (builtin.has(Builtin::kSetsMatch)) {
        global("RSTART", position);
        global("RLENGTH", position);
    }
    Expression* node = expression(Kind::BuiltinCall, position, arguments);
    node->symbol = static_cast<uint32_t>(&builtin - builtins().data());
    if (builtin.changes_anything()) node->effects |= Expression::kChangesAnything;
    return node;
}

uint32_t TreeBuilder::global(std::string_view name, Position position) {
    const auto [entry, is_new] = program.globals.try_emplace(name, program.variables.size());
    if (is_new) program.variables.push_back({name, ast::kNone, position});
    return entry->second;
}

uint32_t TreeBuilder::function(std::string_view name, Position position) {
    const auto [entry, is_new] = functions_.try_emplace(name, program.functions.size());
    if (is_new) program.functions.push_back({name, position});
    return entry->second;
}

uint32_t TreeBuilder::column(std::string_view name) {
    const auto index = static_cast<uint32_t>(std::ranges::find(program.columns, name) - program.columns.begin());
    if (index == program.columns.size()) program.columns.emplace_back(name);
    return index;
}

void TreeBuilder::check_function_names() {
    for (const ast::Variable& variable : program.variables) {
        const auto found = functions_.find(variable.name);
        if (found == functions_.end() || (!variable.is_global() && !options.posix)) continue;
        if (program.functions[found->second].body == nullptr && !variable.is_global()) continue;
        error(variable.position, concat(in_quotes(variable.name), " is a function, so it cannot be a variable too",
                                        variable.is_global() ? "; a call needs '(' right after the name" : ""));
    }
}

void TreeBuilder::finish() {
    program.shows_every_variable =
        options.dumps_variables || (options.has_extensions() && program.find_global("SYMTAB") != ast::kNone);
    for (const std::string_view name : {"ARGV", "ENVIRON", "PROCINFO", "RLENGTH", "RSTART"}) {
        if (program.shows_every_variable && (options.has_extensions() || name != "PROCINFO")) global(name, {});
    }
    check_function_names();
    for (Expression* call : calls) {
        const ast::Function& callee = program.functions[call->symbol];
        const Builtin* builtin = callee.body == nullptr ? find_builtin(callee.name) : nullptr;
        if (builtin != nullptr && std::ranges::count(program.libraries, builtin->library) > 0) {
            check_arguments(*builtin, call->position, call->operands);
            call->kind = Kind::BuiltinCall;
            call->symbol = static_cast<uint32_t>(builtin - builtins().data());
        } else if (callee.body != nullptr && call->operands.size() > callee.parameter_count) {
            warn(call->position,
                 concat("function ", in_quotes(callee.name), " is called with more arguments than it declares"));
        }
    }
}

}  // namespace jitawk
