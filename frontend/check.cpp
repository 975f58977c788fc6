#include "frontend/check.h"

#include "frontend/tree_builder.h"
#include "frontend/uses.h"
#include "runtime/text/format.h"
#include "runtime/value/sorting.h"

namespace jitawk {
namespace {

// Finds the variables that are used both as scalars and as arrays, themselves or in the functions that they are passed
// to. One that the program tests may well be either.
class FormChecker {
public:
    using Form = VariableUse::Form;
    using Kind = ast::Expression::Kind;

    FormChecker(const ast::Program& program, const RunOptions& options, std::vector<Diagnostic>& failures)
        : program_(program),
          uses_(list_uses(program)),
          forms_(program.variables.size(), Form::Either),
          failures_(failures) {
        for (size_t variable = 0; variable < forms_.size(); ++variable) {
            if (is_built_in_array(program.variables[variable], options)) forms_[variable] = Form::Array;
        }
    }

    void run() {
        std::ranges::sort(uses_, {}, [](const VariableUse& use) { return use.node->position; });
        settle_forms();
        std::vector<bool> is_reported(forms_.size());
        for (const VariableUse& use : uses_) {
            const ast::Expression& node = *use.node;
            const Form own = node.is(Kind::Variable)  ? forms_[node.symbol]
                             : node.is(Kind::Element) ? Form::Either
                                                      : Form::Scalar;
            if (!is_definite(own) || !is_definite(wanted_by(use)) || own == wanted_by(use)) continue;
            if (node.is(Kind::Variable) && is_reported[node.symbol]) continue;
            if (node.is(Kind::Variable)) is_reported[node.symbol] = true;
            failures_.push_back({node.position, describe(use, own), true});
        }
    }

private:
    static bool is_definite(Form form) { return form == Form::Scalar || form == Form::Array; }
    Form wanted_by(const VariableUse& use) const {
        return use.parameter == ast::kNone ? use.form : forms_[use.parameter];
    }

    // A variable's first definite use gives it its form, or else a parameter that it is passed to does.
    void settle_forms() {
        std::vector<std::vector<uint32_t>> arguments(forms_.size());
        for (const VariableUse& use : uses_) {
            if (!use.node->is(Kind::Variable)) continue;
            Form& form = forms_[use.node->symbol];
            if (form == Form::Either || use.form == Form::Tested) form = use.form;
            if (use.parameter != ast::kNone) arguments[use.parameter].push_back(use.node->symbol);
        }
        std::vector<uint32_t> waiting;
        for (uint32_t variable = 0; variable < forms_.size(); ++variable) {
            if (is_definite(forms_[variable])) waiting.push_back(variable);
        }
        for (size_t next = 0; next < waiting.size(); ++next) {
            for (const uint32_t argument : arguments[waiting[next]]) {
                if (forms_[argument] != Form::Either) continue;
                forms_[argument] = forms_[waiting[next]];
                waiting.push_back(argument);
            }
        }
    }

    std::string describe(const VariableUse& use, Form own) const {
        const ast::Expression& node = *use.node;
        const std::string name = node.is(Kind::Variable)  ? in_quotes(program_.variables[node.symbol].name)
                                 : node.is(Kind::Special) ? in_quotes(kSpecials[node.symbol].name)
                                                          : "this";
        const std::string user =
            use.parameter == ast::kNone
                ? "is used here"
                : concat("function ", in_quotes(program_.functions[program_.variables[use.parameter].function].name),
                         " uses it");
        return concat(name, own == Form::Array ? " is an array, but " : " is a scalar, but ", user,
                      own == Form::Array ? " as a scalar" : " as an array");
    }

    const ast::Program& program_;
    std::vector<VariableUse> uses_;
    std::vector<Form> forms_;  // By variable.
    std::vector<Diagnostic>& failures_;
};

void check_format(std::span<ast::Expression* const> arguments, std::vector<Diagnostic>& failures) {
    if (arguments.empty() || !arguments[0]->is(ast::Expression::Kind::String)) return;
    const Format format = parse_format(arguments[0]->text);
    if (!format.error.empty()) {
        failures.push_back({arguments[0]->position, format.error, true});
    } else if (format.arguments_needed != arguments.size() - 1) {
        failures.push_back(
            {arguments[0]->position,
             concat("this format needs ", format.arguments_needed, " arguments, and has ", arguments.size() - 1),
             format.arguments_needed >= arguments.size()});
    }
}

// split() takes a single character as it is.
void check_regex_strings(const ast::Expression& user, const RegexEnvironment& environment,
                         std::vector<Diagnostic>& failures) {
    for_each_regex_operand(user, [&](const ast::Expression& operand) {
        const bool is_separator = user.is(ast::Expression::Kind::BuiltinCall) && user.builtin().name == "split";
        if (!operand.is(ast::Expression::Kind::String) || (is_separator && operand.text.size() == 1)) return;
        for (const Decoded::Problem& problem : check_regex(operand.text, environment))
            failures.push_back({operand.position, problem.message, problem.is_error});
    });
}

// That of asort() and asorti(), or one that is assigned to PROCINFO["sorted_in"].
const ast::Expression* find_sort_order(const ast::Program& program, const ast::Expression& user) {
    using enum ast::Expression::Kind;
    if (user.calls(Builtin::kCallsBack) && user.operands.size() == 3) return &user[2];
    const bool sets_order = user.is(Assign) && user[0].is(Element) && user[0][0].is(Variable) &&
                            user[0][0].symbol == program.find_global("PROCINFO") && user[0][1].text == "sorted_in";
    return sets_order ? &user[1] : nullptr;
}

void check_sort_order(const ast::Program& program, const ast::Expression& user, std::vector<Diagnostic>& failures) {
    const ast::Expression* order = find_sort_order(program, user);
    if (order == nullptr || !order->is(ast::Expression::Kind::String) || order->text.empty()) return;
    const std::string_view name = order->text.substr(order->text.starts_with("awk::") ? 5 : 0);
    if (!is_named_order(name) && find_named(program.functions, name) == nullptr)
        failures.push_back({order->position, concat("there is no sort order or function ", in_quotes(name)), true});
}

}  // namespace

std::vector<Diagnostic> find_undefined_functions(const ast::Program& program) {
    std::vector<Diagnostic> failures;
    for (const ast::Function& function : program.functions) {
        const Builtin* builtin = find_builtin(function.name);
        if (function.body == nullptr &&
            (builtin == nullptr || std::ranges::count(program.libraries, builtin->library) == 0))
            failures.push_back({function.position, describe_undefined(function.name), true});
    }
    return failures;
}

std::vector<Diagnostic> find_failures(const ast::Program& program, const RunOptions& options, Encoding encoding) {
    std::vector<Diagnostic> failures = find_undefined_functions(program);
    FormChecker(program, options, failures).run();
    TreeBuilder reporter(options, encoding);
    const RegexEnvironment environment = make_regex_environment(reporter, options, encoding);
    ast::for_each_statement(program, [&](const ast::Statement& statement, uint32_t) {
        if (statement.is(ast::Statement::Kind::Printf)) check_format(statement.arguments, failures);
        if (statement.is(ast::Statement::Kind::Printf) && statement.arguments.empty() && options.has_extensions())
            failures.push_back({statement.position, "printf needs a format", true});
        ast::for_each_own_expression(statement, [&](const ast::Expression& expression) {
            if (expression.calls(ir::Op::write_format)) check_format(expression.operands, failures);
            check_regex_strings(expression, environment, failures);
            check_sort_order(program, expression, failures);
        });
    });
    return failures;
}

}  // namespace jitawk
