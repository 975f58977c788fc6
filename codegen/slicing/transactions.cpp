#include "codegen/slicing/transactions.h"

#include <numeric>

namespace jitawk {
namespace {

using ast::Expression;
using ast::Statement;
using Set = Origins::Set;

class TransactionFinder {
public:
    TransactionFinder(const Facts& facts, const WorkerCode& code, const SharingPlan& sharing,
                      const Dependences& dependences)
        : facts_(facts), sharing_(sharing), accesses_(dependences.accesses), reaches_(accesses_.size()) {
        size_t order = 0;
        code.for_each_statement([&](const Statement& statement, uint32_t) {
            nodes_[&statement].order = order++;
            for (size_t index = 0; const Statement* child : statement.children) nodes_[child] = {&statement, index++};
        });
    }

    Transactions run(bool joins_levels) {
        find_groups(joins_levels);
        find_levels();
        for (size_t access = 0; access < accesses_.size(); ++access) add_span(access);
        while (!result_.obstacle && join_overlapping_spans()) {}
        for (const Span& span : spans_) check_calls(span);
        if (result_.obstacle) return std::move(result_);
        std::ranges::sort(spans_, {}, [&](const Span& span) { return std::pair(begin_of(span), level_of(span)); });
        join_neighbours();
        for (const Span& span : spans_) {
            const std::span statements = span.block->children.subspan(span.first, span.last + 1 - span.first);
            result_.list.push_back({{statements.begin(), statements.end()}, span.accesses, level_of(span)});
        }
        return std::move(result_);
    }

private:
    struct Node {
        const Statement* parent = nullptr;
        size_t index = 0;
        size_t order = 0;
    };
    // Some neighbouring statements of a block.
    struct Span {
        const Statement* block;
        size_t first;
        size_t last;
        Set accesses = {};
    };

    void refuse(const ShardAccess& access, std::string_view problem) {
        const std::string name = in_quotes(facts_.program.variables[access.variable()].name);
        if (!result_.obstacle) result_.obstacle = {access.node->position.line, concat(name, problem)};
    }

    void for_each_in(Set set, const auto& visit) const {
        for (size_t access = 0; access < accesses_.size(); ++access) {
            if (set[access]) visit(access);
        }
    }
    size_t first_of(Set set) const {
        size_t access = 0;
        while (!set[access]) ++access;
        return access;
    }
    Set accesses_to(uint32_t variable) const {
        Set set;
        for (size_t access = 0; access < accesses_.size(); ++access)
            set[access] = accesses_[access].variable() == variable;
        return set;
    }

    // Whether they are all to scalars, or all have one key, in one function.
    bool go_together(Set set) const {
        const ShardAccess& first = accesses_[first_of(set)];
        bool are_alike = true;
        for_each_in(set, [&](size_t access) {
            const ShardAccess& other = accesses_[access];
            const bool are_scalars = depth_of(*first.place) == 0 && depth_of(*other.place) == 0;
            are_alike &= other.function == first.function && (are_scalars || has_same_key(*first.place, *other.place));
        });
        return are_alike;
    }

    // Two accesses are in one group if each reaches the other.
    void find_groups(bool joins_levels) {
        for (size_t access = 0; access < accesses_.size(); ++access) {
            const Set own = accesses_to(accesses_[access].variable());
            reaches_[access] |= own | accesses_[access].origins.all;
            for_each_in(joins_levels ? accesses_[access].origins.all : Set(), [&](size_t origin) {
                if (go_together(own | accesses_to(accesses_[origin].variable()))) reaches_[origin].set(access);
            });
        }
        for (size_t middle = 0; middle < reaches_.size(); ++middle) {
            for (Set& reached : reaches_) reached |= reached[middle] ? reaches_[middle] : Set();
        }
    }
    bool are_grouped(size_t one, size_t other) const { return reaches_[one] == reaches_[other]; }

    void find_levels() {
        std::vector<size_t> order(accesses_.size());
        std::iota(order.begin(), order.end(), 0);
        std::ranges::sort(order, {}, [&](size_t access) { return reaches_[access].count(); });
        result_.levels.resize(order.size());
        for (const size_t access : order) {
            uint32_t& level = result_.levels[access];
            for_each_in(reaches_[access], [&](size_t origin) {
                if (!are_grouped(access, origin)) level = std::max(level, result_.levels[origin] + 1);
            });
            result_.level_count = std::max(result_.level_count, level + 1);
        }
    }
    uint32_t level_of(const Span& span) const { return result_.levels[first_of(span.accesses)]; }

    // The smallest that has the statement.
    Span span_of(const Statement* statement) const {
        const auto is_list = [](const Statement* one) {
            return one->is(Statement::Kind::Block) || one->is(Statement::Kind::Case);
        };
        while (!is_list(nodes_.at(statement).parent)) statement = nodes_.at(statement).parent;
        const Node& node = nodes_.at(statement);
        return {node.parent, node.index, node.index};
    }
    size_t depth_in_tree(const Statement* statement) const {
        return statement == nullptr ? 0 : 1 + depth_in_tree(nodes_.at(statement).parent);
    }
    Span join(Span one, Span other) const {
        const Set accesses = one.accesses | other.accesses;
        while (one.block != other.block) {
            Span& deeper = depth_in_tree(one.block) > depth_in_tree(other.block) ? one : other;
            deeper = span_of(deeper.block);
        }
        return {one.block, std::min(one.first, other.first), std::max(one.last, other.last), accesses};
    }
    const Statement* outermost_loop(const Statement* statement) const {
        using enum Statement::Kind;
        const Statement* loop = statement;
        for (; statement != nullptr; statement = nodes_.at(statement).parent) {
            if (statement->is(Loop) || statement->is(DoWhile) || statement->is(ForIn)) loop = statement;
        }
        return loop;
    }

    void add_span(size_t access) {
        const ShardAccess& own = accesses_[access];
        Span span = span_of(own.statement);
        span.accesses.set(access);
        for_each_in(own.origins.all, [&](size_t origin) {
            if (!are_grouped(access, origin)) return;
            if (own.origins.returned[origin] || accesses_[origin].function != own.function)
                return refuse(own, " is used here in a way that depends on its use in another function");
            const Statement* statement = accesses_[origin].statement;
            span = join(span, span_of(own.origins.looped[origin] ? outermost_loop(statement) : statement));
        });
        spans_.push_back(span);
    }

    size_t begin_of(const Span& span) const { return nodes_.at(span.block->children[span.first]).order; }
    size_t end_of(const Span& span) const {
        const Statement* last = span.block->children[span.last];
        while (!last->children.empty()) last = last->children.back();
        return nodes_.at(last).order + 1;
    }
    bool overlap(const Span& one, const Span& other) const {
        return begin_of(one) < end_of(other) && begin_of(other) < end_of(one);
    }

    bool join_overlapping_spans() {
        const size_t count = spans_.size();
        for (size_t kept = 0; kept < spans_.size(); ++kept) {
            for (size_t other = spans_.size() - 1; other > kept; --other) {
                if (!are_grouped(first_of(spans_[kept].accesses), first_of(spans_[other].accesses)) ||
                    !overlap(spans_[kept], spans_[other]))
                    continue;
                spans_[kept] = join(spans_[kept], spans_[other]);
                spans_.erase(spans_.begin() + static_cast<ptrdiff_t>(other));
            }
        }
        return spans_.size() < count;
    }

    void for_each_node(const Span& span, const auto& visit) const {
        for (size_t index = span.first; index <= span.last; ++index) {
            ast::for_each_statement(*span.block->children[index], [&](const Statement& statement) {
                ast::for_each_own_expression(statement, visit);
            });
        }
    }

    // The callee's requests would come after all of this one.
    void check_calls(const Span& span) {
        for_each_node(span, [&](const Expression& node) {
            if (!node.is(Expression::Kind::Call)) return;
            const FunctionFacts& callee = sharing_.functions[node.symbol];
            for (size_t access = 0; access < accesses_.size(); ++access) {
                const Resource alias = facts_.anatomy.alias_of(accesses_[access].variable());
                if (are_grouped(access, first_of(span.accesses)) &&
                    (callee.reads.contains(alias) || callee.writes.contains(alias)))
                    refuse(accesses_[access], " is used both by a function and around a call of it");
            }
        });
    }

    // Whether it can join a neighbour with no change in what is evaluated when.
    bool is_plain(const Span& span) const {
        const auto is_in_the_way = [&](const Span& other) {
            return overlap(span, other) && level_of(other) <= level_of(span);
        };
        bool is_plain = std::ranges::count_if(spans_, is_in_the_way) == 1;
        for_each_node(span, [&](const Expression& node) {
            const Expression* target = node.target();
            const bool is_sharded = target != nullptr && root_of(*target).is(Expression::Kind::Variable) &&
                                    sharing_.is(variable_of(*target), Sharing::Sharded);
            const bool is_closed = node.is(Expression::Kind::Call) && sharing_.functions[node.symbol].is_closed;
            const bool has_own_effect = target != nullptr || node.is(Expression::Kind::Call) ||
                                        node.is(Expression::Kind::GetlineMain) ||
                                        (node.is(Expression::Kind::BuiltinCall) && node.effects != 0);
            is_plain &= !has_own_effect || is_sharded || is_closed;
        });
        return is_plain;
    }

    // It must not take a second key, or make either depend on a scalar that it did not.
    bool can_share_request(const Span& first, const Span& second) const {
        const Set both = first.accesses | second.accesses;
        Set keyed;
        for_each_in(both, [&](size_t access) { keyed[access] = depth_of(*accesses_[access].place) > 0; });
        return (keyed.none() || go_together(keyed)) &&
               (keyed == both || are_grouped(first_of(first.accesses), first_of(second.accesses)));
    }

    // One request and one probe then do for both.
    void join_neighbours() {
        for (size_t next = 1; next < spans_.size(); ++next) {
            Span& first = spans_[next - 1];
            const Span& second = spans_[next];
            if (first.block != second.block || first.last + 1 != second.first || level_of(first) != level_of(second) ||
                !can_share_request(first, second) || !is_plain(first) || !is_plain(second))
                continue;
            first = join(first, second);
            spans_.erase(spans_.begin() + static_cast<ptrdiff_t>(next--));
        }
    }

    const Facts& facts_;
    const SharingPlan& sharing_;
    const std::vector<ShardAccess>& accesses_;
    std::unordered_map<const Statement*, Node> nodes_;
    std::vector<Set> reaches_;  // By access: all that it, or any other to its variable, may depend on.
    std::vector<Span> spans_;
    Transactions result_;
};

}  // namespace

uint32_t Transactions::pass_for(const Origins& origins) const {
    uint32_t pass = 0;
    for (size_t access = 0; access < levels.size(); ++access) {
        if (origins.all[access]) pass = std::max(pass, levels[access] + 1);
    }
    return pass;
}

bool has_same_key(const Expression& one, const Expression& other) {
    return depth_of(one) > 0 && depth_of(other) > 0 &&
           has_same_last_subscripts(first_level_of(one), first_level_of(other));
}

Transactions find_transactions(const Facts& facts, const WorkerCode& code, const SharingPlan& sharing,
                               const Dependences& dependences, bool joins_levels) {
    if (dependences.accesses.empty()) return {};
    return TransactionFinder(facts, code, sharing, dependences).run(joins_levels);
}

}  // namespace jitawk
