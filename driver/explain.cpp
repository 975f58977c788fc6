#include "driver/explain.h"

#include <set>

#include "codegen/parts/part_start.h"
#include "driver/table.h"

namespace jitawk {
namespace {

using ast::Expression;
using Kind = Expression::Kind;

std::string describe_kinds(unsigned kinds) {
    constexpr std::string_view kNames[] = {"unset", "a number", "a string", "input text", "a regex or boolean"};
    std::string text;
    for (const unsigned bit : {1U, 2U, 3U, 4U, 0U}) {
        if ((kinds >> bit & 1) != 0) text += concat(text.empty() ? "" : " or ", kNames[bit]);
    }
    return kinds == ValueType::kAny ? "anything" : text.empty() ? "unset" : text;
}

class Explainer final : Reporter {
public:
    Explainer(const ast::Program& program, const Analysis& analysis, const RunOptions& options, Encoding encoding)
        : program_(program),
          analysis_(analysis),
          options_(options),
          environment_(make_regex_environment(*this, options, encoding)) {}

    std::string run() {
        return section("Variables", variables()) + section("Fields", {{fields()}}) + section("Regexes", regexes()) +
               section("Threads", explain_threads(program_, analysis_)) + section("Parts", parts());
    }

private:
    // The parser has already reported whatever the regexes could.
    void warn(const std::string&) override {}
    void stop(const std::string&) override {}

    static std::string section(std::string_view title, const std::vector<TableRow>& rows) {
        return rows.empty() ? "" : concat(title, '\n', format_table(rows, "  "));
    }

    std::string name_of(const ast::Variable& variable) const {
        return variable.is_global() ? std::string(variable.name)
                                    : concat(variable.name, " in ", program_.functions[variable.function].name, "()");
    }

    std::string describe(uint32_t variable) const {
        const Shapes& shapes = analysis_.shapes;
        if (shapes.of[variable] == Shape::Flexible) return "dynamic: whether it is an array is checked at run time";
        if (shapes.of[variable] == Shape::Array) {
            const uint32_t group = shapes.class_of[variable];
            return concat("an array; each element is ", shapes.is_nested[group]
                                                            ? "a scalar or an array"
                                                            : describe_kinds(analysis_.types.elements[group].kinds));
        }
        const VariableType& type = analysis_.types.variables[variable];
        const std::string kinds = describe_kinds(type.stored.kinds | (type.may_be_read_unset ? ValueType::kUnset : 0U));
        const std::string_view outside =
            type.may_be_set_outside && type.may_be_read_unset ? ", or what the command line gives it" : "";
        if (type.representation() == ir::Type::Integer) return "an integer";
        if (type.representation() != ir::Type::Value) return concat(kinds, outside);
        return concat("dynamic: ", kinds, outside,
                      type.dynamic_line == 0 ? "" : ", because of " + program_.sources.locate(type.dynamic_line));
    }

    std::vector<TableRow> variables() const {
        std::vector<TableRow> rows;
        for (uint32_t index = 0; index < program_.variables.size(); ++index) {
            const ast::Variable& variable = program_.variables[index];
            if (variable.is_global() || analysis_.usage.functions[variable.function].is_reachable)
                rows.push_back({name_of(variable), describe(index)});
        }
        return rows;
    }

    std::string fields() const {
        const uint32_t last = analysis_.usage.last_field;
        if (last == 0)
            return analysis_.usage.mentions(Special::NF) ? "Fields are only counted." : "No record is split.";
        if (last != ast::kNone && options_.uses(Optimisation::FieldPruning))
            return concat("A record is split when a field is first read, and only as far as $", last, '.');
        const std::string_view reason = last != ast::kNone                      ? "field pruning is disabled"
                                        : analysis_.usage.assigns_fields        ? "the program assigns to fields"
                                        : analysis_.usage.mentions(Special::NF) ? "the program uses NF"
                                                                                : "a field number is computed";
        return concat("A record is split when a field is first read, and to its end, because ", reason, '.');
    }

    static const Expression* regex_operand(const Expression& expression) {
        if (expression.is(Kind::Match)) return &expression[1];
        for (size_t index = 0; expression.is(Kind::BuiltinCall) && !expression.calls(ir::Op::split_by_text) &&
                               index < expression.operands.size();
             ++index) {
            if (expression.builtin().mode(index) == 'r') return &expression[index];
        }
        return nullptr;
    }

    std::vector<TableRow> regexes() const {
        std::set<std::pair<uint32_t, TableRow>> found;
        const auto add = [&](const Expression& regex) {
            const bool is_constant = regex.kind >= Kind::String && regex.kind <= Kind::TypedRegex;
            const CompiledRegex compiled =
                is_constant ? compile_regex(regex.text, environment_, false) : CompiledRegex();
            const std::string strategy =
                compiled.matcher ? compiled.matcher->strategy() : "compiled when it is used, and cached";
            found.emplace(regex.position.line,
                          TableRow{program_.sources.locate(regex.position.line),
                                   is_constant ? concat('/', regex.text, '/') : "(dynamic)", strategy});
        };
        ast::for_each_statement(program_, [&](const ast::Statement& statement, uint32_t) {
            ast::for_each_own_expression(statement, [&](const Expression& expression) {
                if (expression.is(Kind::Regex) || expression.is(Kind::TypedRegex)) add(expression);
                if (const Expression* regex = regex_operand(expression)) add(*regex);
            });
        });
        std::vector<TableRow> rows;
        rows.reserve(found.size());
        for (const auto& [line, row] : found) rows.push_back(row);
        return rows;
    }

    std::vector<TableRow> parts() const {
        if (!analysis_.usage.reads_input) return {};
        Analysis extended = analysis_;
        const DistributionPlan plan = analyze_distribution(program_, extended, options_);
        if (plan.obstacle)
            return {{concat("It cannot run in parts, because ", plan.obstacle->describe(program_.sources), '.')}};
        const PartStart start = predict_part_start(program_, options_, environment_.encoding);
        if (start == PartStart::LongSeparator) return {{"It cannot run in parts, because RS is not one byte."}};
        std::vector<TableRow> rows{
            {start == PartStart::Fit
                 ? "It can run in parts, whose states are then merged."
                 : "It needs BEGIN to leave RS one byte and NR zero, and not to exit; --partial=check tells."}};
        const auto add = [&](bool is_true, std::string text) {
            if (is_true) rows.push_back({std::move(text)});
        };
        const PartNeeds& needs = plan.needs;
        add(plan.histories.may_round,
            "Sums are rounded once, at the end, so a fractional one may differ from the serial run's.");
        add(needs.counted_records == PartNeeds::kAll || needs.group > 1, "A survey first counts every record.");
        add(needs.head_records > 0, concat("Every part first runs the input up to record ", needs.head_records, '.'));
        add(needs.head_has_first_file, "Every part first loads the first file.");
        add(needs.file_head_records > 0,
            concat("Every part first runs each earlier file up to record ", needs.file_head_records, '.'));
        add(plan.histories.has_guarded_prints,
            "Printed lines go through the merge, since some depend on earlier records.");
        return rows;
    }

    const ast::Program& program_;
    const Analysis& analysis_;
    const RunOptions& options_;
    RegexEnvironment environment_;
};

}  // namespace

std::string explain(const ast::Program& program, const Analysis& analysis, const RunOptions& options,
                    Encoding encoding) {
    return Explainer(program, analysis, options, encoding).run();
}

}  // namespace jitawk
