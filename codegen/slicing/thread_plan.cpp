#include "codegen/slicing/thread_plan.h"

#include <variant>

#include "codegen/analysis/storage.h"

namespace jitawk {
namespace {

using ast::Expression;

class Planner {
public:
    Planner(const Facts& facts, WorkerCode code, SharingPlan sharing) : facts_(facts) {
        plan_.code = std::move(code);
        plan_.sharing = std::move(sharing);
    }

    std::variant<ThreadPlan, Obstacle> run() {
        std::optional<Obstacle> obstacle = settle_sharing();
        if (!obstacle && slice(true)) obstacle = slice(false);
        if (obstacle) return *obstacle;
        plan_.is_shared_class.resize(plan_.sharing.of.size());
        for (uint32_t variable = 0; variable < plan_.sharing.of.size(); ++variable) {
            if (plan_.sharing.is_used[variable] &&
                (plan_.is(variable, Sharing::ReadOnly) || plan_.is(variable, Sharing::Guessed)))
                plan_.is_shared_class[facts_.shapes.class_of[variable]] = true;
            plan_.is_watched_class.push_back(facts_.anatomy.is_watched(variable));
        }
        return std::move(plan_);
    }

private:
    // The first pass must leave all that is guessed, counted or last assigned. What depends on a shard joins them.
    std::optional<Obstacle> settle_sharing() {
        for (bool has_changed = true; std::exchange(has_changed, false);) {
            dependences_ = find_dependences(facts_, plan_.code, plan_.sharing);
            if (dependences_.obstacle) return dependences_.obstacle;
            for (const auto [resource, line] : dependences_.late_writes) {
                if (resource == kPositionResource)
                    return Obstacle{line, "getline or a range pattern depends on a lasting variable"};
                if (resource == kCalendarResource) return Obstacle{line, "mktime() depends on a lasting variable"};
                for (uint32_t variable = 0; variable < plan_.sharing.of.size(); ++variable) {
                    if (!may_be(variable, resource) || plan_.sharing.of[variable] <= Sharing::Private ||
                        plan_.is(variable, Sharing::Sharded))
                        continue;
                    if (!plan_.sharing.can_be_sharded[variable])
                        return Obstacle{line, concat(in_quotes(facts_.program.variables[variable].name),
                                                     " is used as a whole, and depends on another lasting variable")};
                    plan_.sharing.of[variable] = Sharing::Sharded;
                    has_changed = true;
                }
            }
        }
        return std::nullopt;
    }

    // A parameter may be any array of its class that is passed.
    bool may_be(uint32_t variable, Resource written) const {
        if (!is_variable(written) || facts_.program.variables[written].is_global()) return variable == written;
        return facts_.anatomy.alias_of(variable) == facts_.anatomy.alias_of(written) &&
               !plan_.sharing.can_be_sharded[variable];
    }

    std::optional<Obstacle> slice(bool joins_levels) {
        const Transactions transactions =
            find_transactions(facts_, plan_.code, plan_.sharing, dependences_, joins_levels);
        if (transactions.obstacle) return transactions.obstacle;
        const Findings findings{facts_, plan_.code, plan_.sharing, dependences_, transactions};
        std::vector<Core> cores;
        for (uint32_t number = 0; number < transactions.list.size(); ++number) {
            if (cores.emplace_back(slice_core(findings, number)).obstacle) return cores.back().obstacle;
        }
        Passes passes = slice_passes(findings, cores);
        if (passes.obstacle) return passes.obstacle;
        plan_.passes = std::move(passes.list);
        plan_.printing_pass = passes.printing_pass;
        plan_.level_count = transactions.level_count;
        const std::vector<uint32_t> families = find_families(transactions, cores);
        for (uint32_t number = 0; number < cores.size(); ++number)
            add_request(cores[number], families[number], std::move(passes.replies[number]));
        return std::nullopt;
    }

    // Returns each transaction's.
    std::vector<uint32_t> find_families(const Transactions& transactions, std::span<const Core> cores) {
        std::vector<std::set<uint32_t>> variables(cores.size());
        for (size_t number = 0; number < cores.size(); ++number) {
            for (size_t access = 0; access < dependences_.accesses.size(); ++access) {
                if (transactions.list[number].accesses[access])
                    variables[number].insert(dependences_.accesses[access].variable());
            }
        }
        std::vector<uint32_t> numbers(cores.size(), ast::kNone);
        for (size_t first = 0; first < cores.size(); ++first) {
            if (numbers[first] != ast::kNone) continue;
            ThreadPlan::Family& family = plan_.families.emplace_back();
            family.level = transactions.list[first].level;
            std::set<uint32_t> members = variables[first];
            for (size_t next = first; next < cores.size(); ++next) {
                if (numbers[next] != ast::kNone ||
                    std::ranges::none_of(variables[next], [&](uint32_t one) { return members.contains(one); }))
                    continue;
                numbers[next] = static_cast<uint32_t>(plan_.families.size() - 1);
                members.merge(variables[next]);
                family.is_ordered |= cores[next].is_ordered;
                family.is_summed &= cores[next].is_sum;
                next = first;
            }
            for (const uint32_t variable : members) {
                const bool is_whole = facts_.shapes.of[variable] == Shape::Scalar || is_list(variable, family);
                (is_whole ? family.wholes : family.arrays).push_back(variable);
            }
            family.is_ordered |= !family.wholes.empty();
        }
        return numbers;
    }

    // Filling a vector in order takes one thread less time than hashing its keys takes many, and far less memory.
    bool is_list(uint32_t array, const ThreadPlan::Family& family) const {
        return !family.is_summed && std::ranges::all_of(dependences_.accesses, [&](const ShardAccess& access) {
            if (access.variable() != array) return true;
            const Expression& element = first_level_of(*access.place);
            bool counts_records = false;
            ast::for_each_expression(element[1], [&](const Expression& node) {
                counts_records |= node.is_special(Special::NR) || node.is_special(Special::FNR);
            });
            return !access.node->is(Expression::Kind::Erase) && is_likely_dense(element, facts_.types) &&
                   (family.is_ordered || counts_records);
        });
    }

    void add_request(const Core& core, uint32_t family, std::vector<Reply> replies) {
        RequestForm form{static_cast<uint32_t>(plan_.requests.size()),
                         family,
                         core.input_words,
                         core.is_keyed,
                         plan_.families[family].is_ordered,
                         !replies.empty()};
        for (const Reply reply : replies) {
            form.words += words_for(facts_.types.of(*reply.value));
            Expression& node = *core.evaluations.at(reply.value).copy;
            const Expression* value = facts_.trees.copy(node, {node.operands.begin(), node.operands.end()});
            node = *facts_.trees.word(Expression::Kind::Post, node, form.transaction, reply.word, {value});
        }
        form.words += form.first_input();
        plan_.requests.push_back({form, core.body, std::move(replies)});
    }

    const Facts& facts_;
    Dependences dependences_;
    ThreadPlan plan_;
};

}  // namespace

std::optional<std::pair<uint32_t, uint32_t>> ThreadPlan::find_column(uint32_t variable) const {
    for (uint32_t family = 0; family < families.size(); ++family) {
        const std::vector<uint32_t>& arrays = families[family].arrays;
        if (const auto found = std::ranges::find(arrays, variable); found != arrays.end())
            return std::pair(family, static_cast<uint32_t>(found - arrays.begin()));
    }
    return std::nullopt;
}

ThreadPlans plan_threads(const ast::Program& program, const Usage& usage, const Shapes& shapes, Types& types,
                         Assignments& assignments) {
    const Anatomy anatomy(program, shapes);
    TreeMaker trees(program, types, assignments);
    const Facts facts{program, usage, shapes, types, anatomy, trees};
    ThreadPlans plans;
    std::vector<Sharing> tried;
    for (const bool is_hopeful : {true, false}) {
        WorkerCode code = select_worker_code(facts, is_hopeful ? Purpose::HopefulThreads : Purpose::WaryThreads);
        if (code.obstacle) return {{}, *code.obstacle};
        SharingPlan sharing = plan_sharing(facts, code, is_hopeful);
        if (std::exchange(tried, sharing.of) == sharing.of && !is_hopeful && !code.leaves_loading) break;
        std::variant<ThreadPlan, Obstacle> outcome = Planner(facts, std::move(code), std::move(sharing)).run();
        if (ThreadPlan* plan = std::get_if<ThreadPlan>(&outcome)) {
            const bool is_new =
                plans.list.empty() || plan->code.leaves_loading || plan->sharing.of != plans.list[0].sharing.of;
            if (is_new) plans.list.push_back(std::move(*plan));
        } else if (is_hopeful) {
            plans.obstacle = std::get<Obstacle>(outcome);
        }
    }
    return plans;
}

}  // namespace jitawk
