#include "codegen/slicing/pass_slice.h"

namespace jitawk {
namespace {

using ast::Expression;
using ast::Statement;
using Kind = Expression::Kind;
using Statements = TreeMaker::Statements;
using Nodes = std::unordered_set<const Expression*>;

bool is_print(const Statement& statement) {
    return statement.is(Statement::Kind::Print) || statement.is(Statement::Kind::Printf);
}

class PassSlicer {
public:
    // `evaluated` has the nodes that later passes evaluate, and gets this one's.
    PassSlicer(const Findings& findings, std::span<const Core> cores, uint32_t pass, Passes& passes, Nodes& evaluated)
        : findings_(findings),
          facts_(findings.facts),
          trees_(facts_.trees),
          cores_(cores),
          passes_(passes),
          pass_(pass),
          evaluated_later_(evaluated),
          evaluated_(evaluated) {}

    // Each try may find that more is needed. Nothing if the pass has no work of its own.
    std::optional<Code> run() {
        needed_.insert(kPositionResource);
        if (pass_ == 0) need_what_lasts();
        while (true) {
            const size_t known = needed_.size() + received_.size() + working_functions_.size();
            Code code{slice(*findings_.code.rules), std::vector<const Statement*>(findings_.code.functions.size())};
            for (uint32_t index = 0; index < code.functions.size(); ++index)
                code.functions[index] = slice_function(index);
            if (needed_.size() + received_.size() + working_functions_.size() == known)
                return has_own_work_ || pass_ == 0 ? std::optional(code) : std::nullopt;
        }
    }

private:
    void refuse(const Expression& node, std::string reason) {
        if (!passes_.obstacle) passes_.obstacle = {node.position.line, std::move(reason)};
    }

    const Statement* slice_function(uint32_t index) {
        const Statement* body = findings_.code.functions[index];
        if (body == nullptr || findings_.sharing.functions[index].is_closed) return nullptr;
        const Statement* sliced = slice(*body);
        ast::for_each_statement(*sliced, [&](const Statement& one) {
            if (one.is(Statement::Kind::Evaluate) || one.is(Statement::Kind::Next) || is_print(one) ||
                one.expression != nullptr)
                working_functions_.insert(index);
        });
        return sliced;
    }

    const Statement* slice(const Statement& block) {
        Statements children;
        for (const Statement* child : block.children) add(*child, children);
        return trees_.copy(block, block.expression, children);
    }

    // ---- Expressions

    bool is_covered(const Expression& node) const {
        return std::ranges::any_of(cores_, [&](const Core& core) { return core.covered.contains(&node); });
    }
    bool is_input_with_effects(const Expression& node) const {
        return std::ranges::any_of(
            cores_, [&](const Core& core) { return std::ranges::count(core.inputs_with_effects, &node) > 0; });
    }

    // The first pass leaves it as the serial run would.
    void need_what_lasts() {
        needed_.insert(kCalendarResource);
        for (uint32_t variable = 0; variable < findings_.sharing.of.size(); ++variable) {
            if (findings_.sharing.of[variable] > Sharing::Private) needed_.insert(facts_.anatomy.alias_of(variable));
        }
    }

    bool has_needed_write(const Expression& node) const {
        bool has = node.is(Kind::Call) && working_functions_.contains(node.symbol);
        if (!node.is(Kind::Call))
            findings_.for_each_write(node, [&](Resource resource) { has |= needed_.contains(resource); });
        return has;
    }

    bool has_write_within(const Expression& node) const {
        bool has = false;
        if (is_input_with_effects(node)) return false;
        findings_.for_each_write(node, [&](Resource) { has = true; });
        facts_.anatomy.for_each_value(node, [&](const Expression& operand) { has = has || has_write_within(operand); });
        return has;
    }

    const Expression* reply(uint32_t transaction, const Expression& node) {
        if (cores_[transaction].evaluations.at(&node).is_in_loop)
            refuse(node, "a loop over lasting variables also does something else with them");
        if (sending_ != ast::kNone && transaction > sending_)
            refuse(node, "the uses of two lasting variables are interleaved");
        received_.insert(transaction);
        std::vector<Reply>& replies = passes_.replies[transaction];
        if (std::ranges::count(replies, &node, &Reply::value) == 0) {
            replies.push_back({&node, replies.empty()
                                          ? cores_[transaction].input_words
                                          : replies.back().word + words_for(facts_.types.of(*replies.back().value))});
        }
        return trees_.word(Kind::Posted, node, transaction, std::ranges::find(replies, &node, &Reply::value)->word);
    }

    // All of it, which this pass must be able to evaluate.
    const Expression* value(const Expression& node) {
        // An input may be evaluated where the serial run would not, or before a change that it would see.
        if (sending_ == ast::kNone) evaluated_.insert(&node);
        for (uint32_t transaction = 0; transaction < cores_.size(); ++transaction) {
            if (cores_[transaction].evaluations.contains(&node) && !has_write_within(node))
                return reply(transaction, node);
        }
        if (findings_.dependences.is_access(node))
            refuse(node, "a use of a lasting variable is bound up with a change to another variable");
        facts_.anatomy.for_each_touch(node, [&](Touch touch) {
            if (touch.reads()) needed_.insert(facts_.anatomy.alias_of(touch.resource));
        });

        return findings_.map_values(node, [&](const Expression& operand) { return value(operand); });
    }

    // The callee skips what depends on an argument that is not known yet.
    const Expression* call_for_effects(const Expression& call) {
        return findings_.map_values(call, [&](const Expression& argument) {
            if (findings_.pass_for(argument) <= pass_) return value(argument);
            Statements effects;
            add_effects(argument, effects);
            if (!effects.empty()) refuse(argument, "an argument has effects, and depends on a lasting variable too");
            return static_cast<const Expression*>(trees_.number(argument.position, 0));
        });
    }

    // Only those of its effects that this pass needs, and can tell.
    void add_effects(const Expression& node, Statements& list) {
        if (!is_input_with_effects(node)) add_own_effects(node, list);
    }
    void add_own_effects(const Expression& node, Statements& list) {
        const bool is_known = findings_.pass_for(node) <= pass_;
        if (has_needed_write(node) && (is_known || node.is(Kind::Call))) {
            const Expression* kept = is_known ? value(node) : call_for_effects(node);
            return list.push_back(trees_.evaluate(kept));
        }
        if (!node.is(Kind::And) && !node.is(Kind::Or) && !node.is(Kind::Conditional))
            return facts_.anatomy.for_each_value(node, [&](const Expression& operand) { add_effects(operand, list); });
        std::array<Statements, 2> arms;
        if (findings_.pass_for(node[0]) <= pass_) {
            add_effects(node[1], arms[node.is(Kind::Or) ? 1 : 0]);
            if (node.is(Kind::Conditional)) add_effects(node[2], arms[1]);
        }
        if (arms[0].empty() && arms[1].empty()) return add_effects(node[0], list);
        list.push_back(trees_.make(Statement::Kind::If, node.position, value(node[0]),
                                   {trees_.block(node.position, arms[0]), trees_.block(node.position, arms[1])}));
    }

    // ---- Statements

    // Everything is evaluated once somewhere, since it may warn or fail.
    bool is_due(const Statement& statement, const Expression& node) {
        const Expression* inner = &node;
        while (inner->is(Kind::Not)) inner = &(*inner)[0];
        const bool is_due = std::max(findings_.pass_for(statement), findings_.pass_for(node)) == pass_ &&
                            !is_covered(*inner) && !evaluated_later_.contains(&node);
        has_own_work_ |= is_due;
        return is_due;
    }

    // A loop that it begins with may depend on it, but getting to that loop does not.
    uint32_t reaching_pass(const Transaction& transaction) const {
        return std::min(findings_.pass_for(*transaction.statements.front()), transaction.level);
    }

    void add_transaction(uint32_t number, Statements& list) {
        const Core& core = cores_[number];
        const Position at = core.body->position;
        const uint32_t level = findings_.transactions.list[number].level;
        if (level != pass_) {
            for (const Expression* input : core.inputs_with_effects) add_own_effects(*input, list);
            if (level > pass_ || !received_.contains(number)) return;
        }
        TreeMaker::Expressions posts;
        sending_ = number;
        for (const Core::Input& input : std::span(core.inputs).first(level == pass_ ? core.inputs.size() : 0)) {
            const Expression* sent = value(*input.value);
            posts.push_back(sent->is(Kind::RequestKey) ? sent
                                                       : trees_.word(Kind::Post, *sent, number, input.word, {sent}));
        }
        sending_ = ast::kNone;
        Expression* node = trees_.make(level == pass_ ? Kind::Send : Kind::Receive, at, {}, posts);
        node->symbol = number;
        list.push_back(trees_.evaluate(node));
        has_own_work_ |= level == pass_;
    }

    void add(const Statement& statement, Statements& list) {
        using enum Statement::Kind;
        const std::vector<Transaction>& transactions = findings_.transactions.list;
        for (uint32_t number = 0; number < transactions.size(); ++number) {
            if (transactions[number].statements.front() == &statement && reaching_pass(transactions[number]) <= pass_)
                add_transaction(number, list);
        }
        if (findings_.pass_for(statement) > pass_) return;
        if (is_print(statement)) return add_print(statement, list);
        if (!statement.children.empty() || statement.is(Switch)) return add_compound(statement, list);
        const Expression* node = statement.expression;
        const bool is_known = node != nullptr && findings_.pass_for(*node) <= pass_;
        const bool is_kept = is_known && (is_due(statement, *node) || statement.is(Return));
        if (node != nullptr && !is_kept) add_effects(*node, list);
        if (is_kept || !statement.is(Evaluate))
            list.push_back(trees_.copy(statement, is_kept ? value(*node) : nullptr, {}));
    }

    void add_print(const Statement& statement, Statements& list) {
        if (pass_ != passes_.printing_pass)
            return for_each_root(statement, [&](const Expression& root) { add_effects(root, list); });
        Statement* copy =
            trees_.copy(statement, statement.expression != nullptr ? value(*statement.expression) : nullptr, {});
        TreeMaker::Expressions arguments;
        for (const Expression* argument : statement.arguments) arguments.push_back(value(*argument));
        copy->arguments = trees_.list(arguments);
        list.push_back(copy);
        has_own_work_ = true;
    }

    void add_compound(const Statement& statement, Statements& list) {
        const Expression* head = statement.expression;
        if (head != nullptr && findings_.pass_for(*head) > pass_) return add_effects(*head, list);
        Statements children;
        bool is_kept = head != nullptr && is_due(statement, *head);
        for (const Statement* child : statement.children) {
            children.push_back(slice(*child));
            is_kept |= !children.back()->children.empty();
        }
        if (!is_kept && head != nullptr) {
            Statements effects;
            add_effects(*head, effects);
            const bool runs_once = statement.is(Statement::Kind::If) || statement.is(Statement::Kind::Switch);
            if (runs_once) list.insert(list.end(), effects.begin(), effects.end());
            is_kept = !runs_once && !effects.empty();
        }
        // A loop with no test and nothing else in it never ends.
        if (is_kept || head == nullptr)
            list.push_back(trees_.copy(statement, head != nullptr ? value(*head) : nullptr, children));
    }

    const Findings& findings_;
    const Facts& facts_;
    TreeMaker& trees_;
    std::span<const Core> cores_;
    Passes& passes_;
    uint32_t pass_;
    const Nodes evaluated_later_;
    Nodes& evaluated_;
    std::set<Resource> needed_;
    std::set<uint32_t> received_;  // The transactions whose replies it reads.
    std::set<uint32_t> working_functions_;
    uint32_t sending_ = ast::kNone;
    bool has_own_work_ = false;
};

}  // namespace

Passes slice_passes(const Findings& findings, std::span<const Core> cores) {
    Passes passes;
    if (cores.empty()) {
        Code code = findings.code;
        for (uint32_t index = 0; index < code.functions.size(); ++index) {
            if (findings.sharing.functions[index].is_closed) code.functions[index] = nullptr;
        }
        passes.list.push_back(std::move(code));
        return passes;
    }
    passes.replies.resize(cores.size());
    findings.code.for_each_statement([&](const Statement& statement, uint32_t) {
        if (!is_print(statement)) return;
        passes.printing_pass = std::max(passes.printing_pass, findings.pass_for(statement));
        for_each_root(statement, [&](const Expression& root) {
            passes.printing_pass = std::max(passes.printing_pass, findings.pass_for(root));
        });
    });
    Nodes evaluated;
    for (uint32_t pass = findings.transactions.level_count + 1; pass-- > 0;) {
        Passes longer = passes;
        Nodes more = evaluated;
        std::optional<Code> code = PassSlicer(findings, cores, pass, longer, more).run();
        if (!code) continue;
        passes = std::move(longer);
        evaluated = std::move(more);
        passes.list.insert(passes.list.begin(), std::move(*code));
    }
    return passes;
}

}  // namespace jitawk
