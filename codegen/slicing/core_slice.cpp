#include "codegen/slicing/core_slice.h"

namespace jitawk {
namespace {

using ast::Expression;
using ast::Statement;
using Kind = Expression::Kind;
using Statements = TreeMaker::Statements;

bool is_choice(const Expression& node) { return node.is(Kind::And) || node.is(Kind::Or) || node.is(Kind::Conditional); }

bool is_loop(const Statement& statement) {
    using enum Statement::Kind;
    return statement.is(Loop) || statement.is(DoWhile) || statement.is(ForIn);
}

class CoreSlicer {
public:
    CoreSlicer(const Findings& findings, uint32_t number, std::set<Resource>& own_variables)
        : findings_(findings),
          facts_(findings.facts),
          trees_(facts_.trees),
          number_(number),
          transaction_(findings.transactions.list[number]),
          own_variables_(own_variables) {}

    Core run() {
        Statements body;
        core_.is_sum = std::ranges::all_of(transaction_.statements, [&](const Statement* one) { return is_sum(*one); });
        allows_effects_ = is_one_plain_access();
        for (const Statement* statement : transaction_.statements) {
            core_.is_sum ? add_sum(*statement, body) : add(*statement, body);
        }
        while (!body.empty() && body.back()->is(Statement::Kind::Next)) body.pop_back();
        body.insert(body.begin(), prologue_.begin(), prologue_.end());
        core_.body = trees_.block(transaction_.statements.front()->position, body);
        return std::move(core_);
    }

private:
    void refuse(const Expression& node, std::string_view what) {
        size_t access = 0;
        while (!transaction_.accesses[access]) ++access;
        const std::string_view name = facts_.program.variables[findings_.dependences.accesses[access].variable()].name;
        if (!core_.obstacle)
            core_.obstacle = {node.position.line, concat(what, " lies between two uses of ", in_quotes(name))};
    }

    bool is_own_access(const Expression& node) const {
        const auto found = findings_.dependences.numbers.find(&node);
        return found != findings_.dependences.numbers.end() && transaction_.accesses[found->second];
    }

    bool has_within(const Expression& node, const auto& is_wanted) const {
        bool is_found = is_wanted(node);
        facts_.anatomy.for_each_value(
            node, [&](const Expression& operand) { is_found = is_found || has_within(operand, is_wanted); });
        return is_found;
    }

    bool must_run_itself(const Expression& node) const {
        bool must = is_own_access(node) || node.is(Kind::Abandon);
        findings_.for_each_write(node, [&](Resource resource) { must |= own_variables_.contains(resource); });
        return must;
    }
    bool has_core(const Expression& node) const {
        return has_within(node, [&](const Expression& one) { return must_run_itself(one); });
    }
    bool has_core(const Statement& body) const {
        bool is_found = false;
        ast::for_each_statement(body, [&](const Statement& statement) {
            for_each_root(statement, [&](const Expression& root) { is_found |= has_core(root); });
        });
        return is_found;
    }

    // ---- Inputs

    // Whether the worker has it at the transaction's start, as it will be here.
    bool is_known_at_start(const Expression& whole) const {
        return findings_.pass_for(whole) <= transaction_.level && !has_within(whole, [&](const Expression& node) {
                   // Another transaction's reply stands for such a node.
                   bool has_changed = is_own_access(node);
                   const auto note = [&](Resource resource) { has_changed |= assigned_.contains(resource); };
                   facts_.anatomy.for_each_touch(node, [&](Touch touch) {
                       if (touch.reads()) note(facts_.anatomy.alias_of(touch.resource));
                   });
                   if (node.is(Kind::Call)) std::ranges::for_each(findings_.sharing.functions[node.symbol].reads, note);
                   return has_changed;
               });
    }

    bool has_effects(const Expression& whole) const {
        return has_within(whole, [&](const Expression& node) {
            bool has = node.is(Kind::Call) && has_effects(findings_.sharing.functions[node.symbol]);
            findings_.for_each_write(
                node, [&](Resource resource) { has |= resource != kCalendarResource || conditions_ > 0; });
            return has;
        });
    }
    bool has_effects(const FunctionFacts& callee) const {
        const auto is_sharded = [&](Resource resource) {
            return std::ranges::any_of(findings_.dependences.accesses, [&](const ShardAccess& access) {
                return facts_.anatomy.alias_of(access.variable()) == resource;
            });
        };
        return callee.has_output || std::ranges::any_of(callee.reads, is_sharded) ||
               std::ranges::any_of(callee.writes, is_sharded);
    }

    // Whether it may fail, or take long, where the serial run would not have evaluated it.
    bool is_risky(const Expression& whole) const {
        return has_within(whole, [&](const Expression& node) {
            const bool divides = node.is(Kind::Arithmetic) && !node[1].is(Kind::Number) &&
                                 (node.operation == ast::Operator::Divide || node.operation == ast::Operator::Modulo);
            const bool may_miss = node.is(Kind::Element) && root_of(node).is(Kind::Variable) &&
                                  findings_.sharing.is(variable_of(node), Sharing::ReadOnly) &&
                                  facts_.anatomy.is_watched(variable_of(node));
            return divides || may_miss || node.is(Kind::Call) || node.calls(ir::Op::logarithm) ||
                   node.calls(ir::Op::square_root) || node.calls(ir::Op::combine_bits);
        });
    }

    bool is_input(const Expression& node) const {
        if (is_constant(node) || !is_known_at_start(node)) return false;
        if (has_effects(node)) return allows_effects_ && conditions_ == 0;
        if (node.is(Kind::Variable) || node.is(Kind::Special)) return !can_run_in_core(node);
        return conditions_ == 0 || !is_risky(node) || !can_run_in_core(node);
    }

    // The node itself, given its operands.
    bool can_run_in_core(const Expression& node) const {
        bool can = !node.is(Kind::Call) || findings_.sharing.functions[node.symbol].is_closed;
        facts_.anatomy.for_each_touch(node, [&](Touch touch) {
            const bool is_read_only = findings_.sharing.is(touch.resource, Sharing::ReadOnly) && !touch.writes() &&
                                      facts_.program.variables[touch.resource].is_global();
            can &= is_read_only || (findings_.sharing.is(touch.resource, Sharing::Sharded) && is_own_access(node)) ||
                   (is_own_scalar(touch) && (touch.writes() || assigned_.contains(touch.resource)));
        });
        return can;
    }
    bool is_own_scalar(Touch touch) const {
        return is_variable(touch.resource) && facts_.shapes.of[touch.resource] == Shape::Scalar &&
               !findings_.sharing.is(touch.resource, Sharing::Sharded) &&
               !findings_.sharing.is(touch.resource, Sharing::ReadOnly);
    }

    // All its operands are then inputs. They may have effects, since the worker evaluates them as the serial run would.
    bool is_one_plain_access() const {
        const Statement& statement = *transaction_.statements.front();
        if (transaction_.statements.size() > 1 || transaction_.accesses.count() > 1 ||
            (!statement.is(Statement::Kind::Evaluate) && !statement.is(Statement::Kind::If)))
            return false;
        const Expression* node = statement.expression;
        while (node->is(Kind::Not) || (node->is(Kind::Compare) && is_constant((*node)[1]))) node = &(*node)[0];
        return is_own_access(*node);
    }

    void note_input(const Expression& node) {
        if (has_effects(node)) core_.inputs_with_effects.push_back(&node);
        core_.covered.insert(&node);
        note_writes_within(node);
    }

    const Expression* add_input(const Expression& value) {
        const auto known = std::ranges::find_if(core_.inputs, [&](const Core::Input& input) {
            return ast::is_same(*input.value, value) && core_.inputs_with_effects.empty() && !core_.is_sum &&
                   facts_.types.of(*input.value) == facts_.types.of(value) && !reads_reply(value);
        });
        if (known != core_.inputs.end()) return trees_.word(Kind::Posted, value, number_, known->word);
        core_.inputs.push_back({&value, core_.input_words});
        core_.input_words += words_for(facts_.types.of(value));
        return trees_.word(Kind::Posted, value, number_, core_.inputs.back().word);
    }
    bool reads_reply(const Expression& value) const {
        return has_within(value, [&](const Expression& node) { return findings_.dependences.is_access(node); });
    }

    const Expression* as_number(const Expression& node) const {
        if (facts_.types.of(node).is_within(ValueType::kNumber)) return &node;
        return trees_.make(Kind::ToNumber, node.position, ValueType::of(ValueType::kNumber), {&node});
    }

    // ---- Expressions

    void note_writes(const Expression& node) {
        if (!allows_effects_) findings_.for_each_write(node, [&](Resource resource) { assigned_.insert(resource); });
        if (node.is(Kind::Call) && findings_.sharing.functions[node.symbol].has_output &&
            facts_.usage.functions[node.symbol].may_unwind)
            leaving_call_ = &node;
    }
    void note_writes_within(const Expression& whole) {
        facts_.anatomy.for_each_value(whole, [&](const Expression& operand) { note_writes_within(operand); });
        note_writes(whole);
    }

    void conditionally(const auto& work) {
        ++conditions_;
        work();
        --conditions_;
    }

    // A variable that the transaction assigns to and then reads is the core's too. It may start with the worker's
    // value.
    void note_own_scalars(const Expression& node) {
        facts_.anatomy.for_each_touch(node, [&](Touch touch) {
            if (!is_own_scalar(touch)) return;
            if (touch.reads()) own_variables_.insert(touch.resource);
            if (touch.use == Touch::Use::Replace && conditions_ == 0) started_.insert(touch.resource);
            if (!touch.reads() || !started_.insert(touch.resource).second) return;
            const VariableType& type = facts_.types.variables[touch.resource];
            Expression* variable =
                trees_.make(Kind::Variable, node.position,
                            type.may_be_read_unset ? join(type.stored, ValueType::of(ValueType::kUnset)) : type.stored);
            variable->symbol = touch.resource;
            Expression* start =
                trees_.make(Kind::Assign, node.position, facts_.types.of(*variable), {variable, add_input(*variable)});
            prologue_.push_back(trees_.evaluate(start));
        });
    }

    // The first access whose subscripts are known gives the request its key.
    bool has_request_key(const Expression& place) {
        const Expression& level = first_level_of(place);
        const std::span subscripts = level.operands.subspan(1);
        const bool is_known = std::ranges::all_of(subscripts, [&](const Expression* one) {
            return is_known_at_start(*one) && (!has_effects(*one) || (allows_effects_ && conditions_ == 0));
        });
        if (!is_known || (key_ != nullptr &&
                          (!has_same_key(*key_, place) || std::ranges::any_of(subscripts, [&](const Expression* one) {
                              return reads_changing_reply(*one);
                          }))))
            return false;
        for (const Expression* subscript : subscripts) note_input(*subscript);
        if (std::exchange(key_, &place) != nullptr) return true;
        core_.inputs.push_back(
            {trees_.make(Kind::RequestKey, place.position, {}, {subscripts.begin(), subscripts.end()}), 0});
        return core_.is_keyed = true;
    }
    // Two subscripts that are written alike may still differ, if they read what another transaction changes. Reading an
    // element may create it, which changes only what asks about its existence.
    bool reads_changing_reply(const Expression& subscript) const {
        const auto is_foreign = [&](const Expression& node) {
            return findings_.dependences.is_access(node) && !is_own_access(node);
        };
        bool may_differ =
            has_within(subscript, [&](const Expression& node) { return is_foreign(node) && !node.is(Kind::Element); });
        for (const Statement* top : reads_reply(subscript) ? transaction_.statements : Statements()) {
            ast::for_each_statement(*top, [&](const Statement& statement) {
                for_each_root(statement, [&](const Expression& root) {
                    facts_.anatomy.for_each_touch_within(root, [&](const Expression& node, Touch touch) {
                        may_differ |= is_foreign(node) && touch.writes();
                    });
                });
            });
        }
        return may_differ;
    }

    Expression* copy_access(const Expression& node) {
        std::vector<const Expression*> places;
        facts_.anatomy.for_each_touch(node, [&](Touch touch) {
            if (findings_.sharing.is(touch.resource, Sharing::Sharded)) places.push_back(touch.place);
        });
        const Expression* const marker = trees_.make(Kind::RequestKey, node.position, {});
        std::unordered_set<const Expression*> keyed;
        Expression* copy = findings_.map_values(node, [&](const Expression& operand) {
            for (const Expression* place : places) {
                if (depth_of(*place) == 0) continue;
                const std::span subscripts = first_level_of(*place).operands.subspan(1);
                if (subscripts.front() == &operand && has_request_key(*place))
                    keyed.insert(subscripts.begin(), subscripts.end());
            }
            return keyed.contains(&operand) ? marker : value(operand, is_numeric_operand(node, operand));
        });
        for (const Expression* place : places)
            core_.is_ordered |= depth_of(*place) == 0 || !keyed.contains(&first_level_of(*place)[1]);
        return copy;
    }

    static bool is_numeric_operand(const Expression& node, const Expression& operand) {
        return node.is(Kind::Arithmetic) || node.is(Kind::Negate) || node.is(Kind::ToNumber) ||
               (node.is(Kind::Assign) && node.operation != ast::Operator::None && &operand == &node[1]);
    }

    // What the core evaluates for it.
    const Expression* value(const Expression& node, bool is_numeric = false) {
        if (is_constant(node) || node.is(Kind::Abandon)) return &node;
        if (is_input(node)) {
            note_input(node);
            return add_input(is_numeric ? *as_number(node) : node);
        }
        if (leaving_call_ != nullptr && is_own_access(node))
            refuse(*leaving_call_, "a function that may leave the record");
        bool is_first = true;
        Expression* copy =
            is_own_access(node) ? copy_access(node) : findings_.map_values(node, [&](const Expression& operand) {
                const Expression* result = nullptr;
                const auto take = [&] { result = value(operand, is_numeric_operand(node, operand)); };
                is_choice(node) && !std::exchange(is_first, false) ? conditionally(take) : take();
                return result;
            });
        if (!can_run_in_core(node)) refuse(node, "a use of the record, a private array or a function with effects");
        note_own_scalars(node);
        note_writes(node);
        core_.covered.insert(&node);
        if (has_within(node, [&](const Expression& one) { return is_own_access(one); }))
            core_.evaluations[&node] = {copy, loops_ > 0};
        return copy;
    }

    // Only the parts of it that the core must run.
    void add(const Expression& node, Statements& list) {
        if (!has_core(node)) return note_writes_within(node);
        if (must_run_itself(node)) return list.push_back(trees_.evaluate(value(node)));
        if (!is_choice(node) ||
            std::ranges::none_of(node.operands.subspan(1), [&](auto* one) { return has_core(*one); })) {
            facts_.anatomy.for_each_value(node, [&](const Expression& operand) { add(operand, list); });
            return note_writes(node);
        }
        const Expression* test = value(node[0]);
        std::array<Statements, 2> arms;
        conditionally([&] {
            add(node[1], arms[node.is(Kind::Or) ? 1 : 0]);
            if (node.is(Kind::Conditional)) add(node[2], arms[1]);
        });
        list.push_back(trees_.make(Statement::Kind::If, node.position, test,
                                   {trees_.block(node.position, arms[0]), trees_.block(node.position, arms[1])}));
    }

    // ---- Statements

    bool is_sum(const Statement& statement) const {
        if (!statement.is(Statement::Kind::Evaluate) || !is_own_access(*statement.expression)) return false;
        const std::optional<Addition> addition = recognize_addition(*statement.expression);
        const auto is_plain = [&](const Expression* operand) {
            const bool is_spelt_twice = statement.expression->is(Kind::Assign) &&
                                        statement.expression->operation == ast::Operator::None &&
                                        operand != addition->addend;
            return is_known_at_start(*operand) &&
                   (!has_effects(*operand) || (is_one_plain_access() && !is_spelt_twice)) &&
                   !(is_spelt_twice && reads_changing_reply(*operand));
        };
        return addition && depth_of(*addition->target) <= 1 && !facts_.shapes.is_flexible(*addition->target) &&
               (addition->addend == nullptr || is_plain(addition->addend)) &&
               (addition->target->is(Kind::Variable) ||
                std::ranges::all_of(addition->target->operands.subspan(1), is_plain));
    }

    // Even a constant is an input, so that a worker can add up several requests.
    void add_sum(const Statement& statement, Statements& list) {
        const Expression& node = *statement.expression;
        const Addition addition = recognize_addition(node).value_or(Addition{&node, nullptr, 1});
        const Expression& target = *addition.target;
        if (addition.addend != nullptr) note_input(*addition.addend);
        const Expression* addend =
            add_input(*trees_.make(Kind::ToNumber, node.position, ValueType::of(ValueType::kNumber),
                                   {addition.addend != nullptr ? addition.addend : trees_.number(node.position, 1)}));
        const bool is_keyed = target.is(Kind::Element) && has_request_key(target);
        core_.is_ordered |= !is_keyed;
        const bool is_integer =
            target.is(Kind::Variable) && facts_.types.variables[target.symbol].representation() == ir::Type::Integer;
        Expression* sum = trees_.make(
            Kind::Assign, node.position, is_integer ? facts_.types.of(target) : ValueType::of(ValueType::kNumber),
            {is_keyed ? trees_.copy(target, {&target[0], trees_.make(Kind::RequestKey, node.position, {})}) : &target,
             addend});
        if (target.is(Kind::Element) && !is_keyed) refuse(node, "a second key");
        sum->operation = addition.factor > 0 ? ast::Operator::Add : ast::Operator::Subtract;
        core_.covered.insert(&node);
        list.push_back(trees_.evaluate(sum));
    }

    // Whether it leaves the statements that have been entered.
    static bool has_jump_out(const Statement& statement, bool is_in_loop = false, bool is_in_switch = false) {
        using enum Statement::Kind;
        if (statement.kind >= Break)
            return statement.is(Break) ? !is_in_loop && !is_in_switch : !statement.is(Continue) || !is_in_loop;
        return std::ranges::any_of(statement.children, [&](const Statement* child) {
            return has_jump_out(*child, is_in_loop || is_loop(statement), is_in_switch || statement.is(Switch));
        });
    }

    bool is_before_core(const Statement& statement) const {
        bool has_passed = false;
        bool is_found = loops_ > 0;
        for (const Statement* top : transaction_.statements) {
            ast::for_each_statement(*top, [&](const Statement& one) {
                if (has_passed) for_each_root(one, [&](const Expression& root) { is_found |= has_core(root); });
                has_passed |= &one == &statement;
            });
        }
        return is_found;
    }

    void note_writes_within(const Statement& body) {
        ast::for_each_statement(body, [&](const Statement& statement) {
            for_each_root(statement, [&](const Expression& root) { note_writes_within(root); });
        });
    }

    void add(const Statement& statement, Statements& list) {
        using enum Statement::Kind;
        const auto has_core_child = [&](const Statement* child) {
            return has_core(*child) ||
                   (has_jump_out(*child, is_loop(statement), statement.is(Switch)) && is_before_core(statement));
        };
        if (statement.is(Block) || statement.is(Case) || std::ranges::any_of(statement.children, has_core_child) ||
            (is_loop(statement) && has_core(statement)))
            return add_compound(statement, list);
        for_each_root(statement, [&](const Expression& root) { add(root, list); });
        for (const Statement* child : statement.children) note_writes_within(*child);
        if (statement.kind < Break) return;
        // A jump out of the transaction ends the request.
        const bool stays = statement.is(Break) ? loops_ + switches_ > 0 : statement.is(Continue) && loops_ > 0;
        list.push_back(trees_.make(stays ? statement.kind : Next, statement.position, nullptr));
    }

    void add_compound(const Statement& statement, Statements& list) {
        const bool is_list = statement.is(Statement::Kind::Block) || statement.is(Statement::Kind::Case);
        const uint32_t loop = is_loop(statement) ? 1 : 0;
        const uint32_t choice = statement.is(Statement::Kind::Switch) ? 1 : 0;
        if (loop != 0) note_writes_within(statement);
        loops_ += loop;
        switches_ += choice;
        conditions_ += loop;
        const Expression* head =
            statement.expression == nullptr || is_list ? statement.expression : value(*statement.expression);
        Statements children;
        conditionally([&] {
            for (const Statement* child : statement.children) add(*child, children);
        });
        conditions_ -= loop;
        loops_ -= loop;
        switches_ -= choice;
        // What follows a jump may not be reached.
        if (has_jump_out(statement) && conditions_ == 0) conditions_ = 1;
        list.push_back(trees_.copy(statement, head, children));
    }

    const Findings& findings_;
    const Facts& facts_;
    TreeMaker& trees_;
    uint32_t number_;
    const Transaction& transaction_;
    std::set<Resource>& own_variables_;
    Core core_;
    Statements prologue_;
    bool allows_effects_ = false;
    const Expression* key_ = nullptr;  // A place that has it.
    const Expression* leaving_call_ = nullptr;
    std::set<Resource> assigned_;  // So far, by anything in the transaction.
    std::set<Resource> started_;   // The core's own variables that have a value.
    uint32_t conditions_ = 0;
    uint32_t loops_ = 0;
    uint32_t switches_ = 0;
};

}  // namespace

Expression* Findings::map_values(const Expression& node,
                                 const std::function<const Expression*(const Expression&)>& replace) const {
    std::vector<std::pair<const Expression*, const Expression*>> replacements;
    facts.anatomy.for_each_value(
        node, [&](const Expression& operand) { replacements.emplace_back(&operand, replace(operand)); });
    const auto copy = [&](const auto& self, const Expression& original) -> Expression* {
        TreeMaker::Expressions operands;
        for (const Expression* operand : original.operands) {
            const auto found = std::ranges::find(replacements, operand, [](const auto& pair) { return pair.first; });
            operands.push_back(found != replacements.end() ? found->second : self(self, *operand));
        }
        return facts.trees.copy(original, operands);
    };
    return copy(copy, node);
}

void Findings::for_each_write(const Expression& node, const std::function<void(Resource)>& visit) const {
    facts.anatomy.for_each_touch(node, [&](Touch touch) {
        if ((touch.writes() || creates_visibly(facts, sharing, node, touch)) &&
            !sharing.is(touch.resource, Sharing::Sharded))
            visit(facts.anatomy.alias_of(touch.resource));
    });
    if (node.is(Expression::Kind::Call)) std::ranges::for_each(sharing.functions[node.symbol].writes, visit);
}

// Each try may find more variables that the core needs, and so more statements.
Core slice_core(const Findings& findings, uint32_t transaction) {
    std::set<Resource> own_variables;
    while (true) {
        const size_t known = own_variables.size();
        Core core = CoreSlicer(findings, transaction, own_variables).run();
        if (own_variables.size() == known) return core;
    }
}

}  // namespace jitawk
