#include "codegen/analysis/analysis.h"

#include "codegen/analysis/last_record.h"
#include "codegen/analysis/pieces.h"

namespace jitawk {
namespace {

void mark_assigned(const ast::Program& program, std::span<const std::string> assignments, std::vector<bool>& marks) {
    for (const std::string& assignment : assignments) {
        const uint32_t variable = program.find_global(assigned_name(assignment).value_or(""));
        if (variable != ast::kNone) marks[variable] = true;
    }
}

bool sets(std::span<const std::string> assignments, Special special) {
    return std::ranges::any_of(assignments, [&](const std::string& assignment) {
        return assigned_name(assignment) == kSpecials[static_cast<size_t>(special)].name;
    });
}

std::vector<bool> mark_globals(const ast::Program& program, bool is_marked) {
    std::vector<bool> marks;
    marks.reserve(program.variables.size());
    for (const ast::Variable& variable : program.variables) marks.push_back(is_marked && variable.is_global());
    return marks;
}

}  // namespace

DistributionPlan analyze_distribution(const ast::Program& program, Analysis& analysis, const RunOptions& options) {
    if (options.big_numbers) return {{.obstacle = {{0, "of -M"}}}};
    return plan_distribution(program, analysis.usage, analysis.shapes, analysis.types, analysis.assignments);
}

Analysis analyze(const ast::Program& program, const RunOptions& options,
                 std::optional<std::span<const std::string>> operands) {
    Analysis analysis;
    analysis.is_standalone = !operands;
    const Usage& usage = analysis.usage = find_usage(program, options.has_extensions());
    analysis.shapes = find_shapes(program, usage, options, !operands);

    // A program that can reach ARGV can write operands of its own.
    const bool has_unknown_operands = !operands || program.find_global("ARGV") != ast::kNone;
    const bool reads_operands = usage.reads_input || usage.has_plain_getline;
    AssignmentRules rules{mark_globals(program, reads_operands && has_unknown_operands)};
    if (reads_operands && operands) mark_assigned(program, *operands, rules.is_set_by_operand);
    std::vector<bool> is_set_outside = operands ? rules.is_set_by_operand : mark_globals(program, true);
    mark_assigned(program, options.assignments, is_set_outside);

    for (const Special special : {Special::NR, Special::FNR, Special::SUBSEP, Special::IGNORECASE}) {
        if (has_unknown_operands || sets(*operands, special) || sets(options.assignments, special))
            analysis.usage.assigned_specials.set(static_cast<size_t>(special));
    }

    analysis.assignments = find_assignments(program, usage, rules);
    analysis.types = infer_types(program, usage, analysis.shapes, analysis.assignments, is_set_outside, options);
    analysis.storage = choose_storage(program, analysis.shapes, analysis.types, options);
    analysis.seen_pieces = find_seen_pieces(program, usage, analysis.shapes);
    const bool is_for_parts = options.part.step != PartOptions::Step::None;
    if (is_for_parts || !operands) analysis.distribution = analyze_distribution(program, analysis, options);
    if (!usage.reads_input || is_for_parts || (options.jobs == 1 && operands)) return analysis;
    analysis.end_reads_record = may_read_last_record(program, usage, analysis.shapes);
    analysis.threads = options.big_numbers
                           ? ThreadPlans{{}, {0, "of -M"}}
                           : plan_threads(program, usage, analysis.shapes, analysis.types, analysis.assignments);
    return analysis;
}

}  // namespace jitawk
