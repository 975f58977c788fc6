#include "driver/explain.h"

namespace jitawk {
namespace {

class PlanExplainer {
public:
    PlanExplainer(const ast::Program& program, const ThreadPlan& plan, std::vector<TableRow>& rows)
        : program_(program), plan_(plan), rows_(rows) {}

    void run() {
        add("Each thread has its own: ", names_with(Sharing::Private));
        add("Each thread counts apart: ", names_with(Sharing::Counted));
        add("Only the last value is kept of: ", names_with(Sharing::LastValue));
        add("Guessed at the start of each chunk, and checked in order: ", guessed());
        for (uint32_t family = 0; family < plan_.families.size(); ++family) add_family(family);
        if (plan_.passes.size() > 1) add("Passes over each chunk: ", concat(plan_.passes.size()));
        if (plan_.code.getline_count > 0)
            add("Chunks are cut after groups of ", concat(plan_.code.getline_count + 1, " records"));
        std::set<std::pair<uint32_t, std::string>> causes;
        for (const Obstacle& cause : plan_.code.left_to_serial_run) causes.emplace(cause.line, cause.reason);
        for (const auto& [line, reason] : causes)
            add("A chunk is run serially if it reaches ", concat(program_.sources.locate(line), ", where ", reason));
    }

private:
    void add(std::string_view label, const std::string& text) {
        if (!text.empty()) rows_.push_back({concat(label, text, '.')});
    }

    std::string names(std::span<const uint32_t> variables) const {
        std::vector<ast::Variable> named;
        for (const uint32_t variable : variables) named.push_back(program_.variables[variable]);
        return list_names(named);
    }

    std::string names_with(Sharing wanted) const {
        std::vector<uint32_t> variables;
        for (uint32_t variable = 0; variable < program_.variables.size(); ++variable) {
            if (program_.variables[variable].is_global() && plan_.is(variable, wanted)) variables.push_back(variable);
        }
        return names(variables);
    }

    std::string guessed() const {
        std::string text = names_with(Sharing::Guessed);
        plan_.code.for_each_statement([&](const ast::Statement& statement, uint32_t) {
            if (statement.expression != nullptr && statement.expression->is(ast::Expression::Kind::Range))
                text +=
                    concat(text.empty() ? "" : ", ", "the range at ", program_.sources.locate(statement.position.line));
        });
        return text;
    }

    void add_family(uint32_t number) {
        const ThreadPlan::Family& family = plan_.families[number];
        std::vector<uint32_t> variables = family.arrays;
        variables.insert(variables.end(), family.wholes.begin(), family.wholes.end());
        std::set<uint32_t> lines;
        for (const ThreadPlan::Request& request : plan_.requests) {
            if (request.form.family == number) lines.insert(request.core->position.line);
        }
        std::string places;
        for (const uint32_t line : lines)
            places += concat(places.empty() ? ", at " : ", ", program_.sources.locate(line));
        add(family.is_ordered ? "Left in order, on one thread: " : "Shared out by key: ",
            concat(names(variables), places,
                   family.is_summed ? "; whole addends are first added up on each thread" : ""));
    }

    const ast::Program& program_;
    const ThreadPlan& plan_;
    std::vector<TableRow>& rows_;
};

}  // namespace

std::vector<TableRow> explain_threads(const ast::Program& program, const Analysis& analysis) {
    if (!analysis.threads)
        return {{analysis.usage.reads_input ? "Serial, because of --jobs=1 or --profile."
                                            : "Serial: there are no main rules."}};
    const ThreadPlans& plans = *analysis.threads;
    if (plans.list.empty()) return {{concat("Serial, because ", plans.obstacle.describe(program.sources), '.')}};
    std::vector<TableRow> rows;
    for (const ThreadPlan& plan : plans.list) {
        rows.push_back({rows.empty() ? "Parallel: the main rules run on every job." : "Where that does not work out:"});
        PlanExplainer(program, plan, rows).run();
    }
    return rows;
}

}  // namespace jitawk
