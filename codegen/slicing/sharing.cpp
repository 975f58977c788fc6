#include "codegen/slicing/sharing.h"

namespace jitawk {
namespace {

using ast::Expression;
using ast::Statement;
using Kind = Expression::Kind;
using Use = Touch::Use;

// Whether the test has this outcome only for a key that some array lacks.
bool finds_no_key(const Expression& test, bool outcome) {
    return test.is(Kind::Not) ? finds_no_key(test[0], !outcome) : test.is(Kind::In) && !outcome;
}

class Classifier {
public:
    Classifier(const Facts& facts, const WorkerCode& code, bool is_hopeful)
        : facts_(facts),
          variables_(facts.program.variables),
          code_(code),
          is_hopeful_(is_hopeful),
          habits_(variables_.size()),
          callees_(code.functions.size()) {
        plan_.of.resize(variables_.size(), Sharing::Private);
        plan_.can_be_sharded.resize(variables_.size());
        plan_.is_used.resize(variables_.size());
        plan_.functions.resize(code.functions.size());
    }

    SharingPlan run() {
        find_carried_reads();
        visit(*code_.rules);
        for (function_ = 0; function_ < code_.functions.size(); ++function_) {
            if (code_.functions[function_] != nullptr) visit(*code_.functions[function_]);
        }
        for (uint32_t variable = 0; variable < variables_.size(); ++variable) {
            if (variables_[variable].is_global()) classify(variable);
        }
        classify_array_parameters();
        add_callees();
        return std::move(plan_);
    }

private:
    // What the workers' code does with one variable.
    struct Habits {
        uint32_t touches = 0;
        uint32_t counts = 0;  // Statements that add a small whole number.
        bool is_written = false;
        bool is_read = false;  // Other than to update it.
        bool is_updated = false;
        bool is_reset = false;  // To something other than a sum or a concatenation with itself.
        bool is_erased = false;
        bool is_written_for_old_keys = false;  // Otherwise it stops changing, if there are few keys.
        bool has_data_keys = false;            // It is written at subscripts that are not plain numbers.
        bool is_written_regularly = false;     // By every record, or under a test of itself.
        bool is_carried = false;               // A read may see what an earlier record left.
        bool is_carried_anywhere = false;      // Likewise in the serial run, or END.
        bool may_miss = false;                 // An element is read without a test for it.
        bool suits_shards = true;
    };

    std::vector<bool> find_reads_of_earlier_values(bool does_getline_succeed) const {
        const AssignmentRules rules{std::vector<bool>(variables_.size()), true, does_getline_succeed};
        return find_assignments(facts_.program, facts_.usage, rules).may_precede_assignment;
    }

    // In the serial run, a getline at the end of the input leaves its variable as some worker may have set it.
    void find_carried_reads() {
        is_carried_ = find_reads_of_earlier_values(false);
        ast::for_each_statement(facts_.program, [&](const Statement& statement, uint32_t) {
            ast::for_each_own_expression(statement, [&](const Expression& node) {
                if (is_carried_[node.id]) habits_[node.symbol].is_carried_anywhere = true;
            });
        });
        if (code_.getline_count > 0) is_carried_ = find_reads_of_earlier_values(true);
    }

    void visit(const Statement& statement) {
        using enum Statement::Kind;
        if (function_ != ast::kNone)
            plan_.functions[function_].has_output |= statement.is(Print) || statement.is(Printf) || statement.is(Next);
        statement_ = &statement;
        for_each_root(statement, [&](const Expression& root) { visit(root); });
        if (statement.is(Evaluate)) note_count(*statement.expression);
        if (statement.is(If)) tests_.push_back(statement.expression);
        for (const Statement* child : statement.children) {
            const bool is_for_new_key =
                statement.is(If) && finds_no_key(*statement.expression, child == statement.children[0]);
            const bool outer = std::exchange(is_for_new_key_, is_for_new_key_ || is_for_new_key);
            visit(*child);
            is_for_new_key_ = outer;
        }
        if (statement.is(If)) tests_.pop_back();
    }

    void visit(const Expression& node) {
        if (node.is(Kind::Call) && function_ != ast::kNone) callees_[function_].insert(node.symbol);
        facts_.anatomy.take_apart(
            node, [&](const Expression& operand) { visit(operand); }, [&](Touch touch) { note(node, touch); });
    }

    void note_count(const Expression& node) {
        constexpr double kLargestStep = 0x1p33;
        const std::optional<Addition> addition = recognize_addition(node);
        if (!addition || !addition->target->is(Kind::Variable)) return;
        const IntegerRange range =
            addition->addend == nullptr ? IntegerRange::of(1) : facts_.types.of(*addition->addend).as_number();
        const bool is_spelt_out = node.is(Kind::Assign) && node.operation == ast::Operator::None;
        if (range.is_integer() && range.low >= -kLargestStep && range.high <= kLargestStep)
            habits_[addition->target->symbol].counts += is_spelt_out ? 2 : 1;
    }

    void note(const Expression& node, Touch touch) {
        // A statement that only names an element is there to create it.
        if (node.is(Kind::Element) && statement_->is(Statement::Kind::Evaluate) && statement_->expression == &node)
            touch.use = Use::Change;
        if (function_ != ast::kNone) note_in_function(node, touch);
        if (!is_variable(touch.resource)) return;
        Habits& habits = habits_[touch.resource];
        ++habits.touches;
        habits.is_read |= touch.use == Use::Read || (touch.reads() && statement_->expression != &node);
        habits.is_carried |= touch.place != nullptr && is_carried_[root_of(*touch.place).id];
        habits.suits_shards &= suits_shards(node, touch);
        habits.may_miss |= node.is(Kind::Element) && !is_under_test_of(touch.resource);
        if (touch.writes()) note_write(node, touch, habits);
    }

    bool is_under_test_of(uint32_t variable) const {
        return std::ranges::any_of(tests_, [&](const Expression* test) { return mentions_variable(*test, variable); });
    }

    void note_in_function(const Expression& node, Touch touch) {
        if (is_variable(touch.resource) && !variables_[touch.resource].is_global()) {
            const bool is_used_as_array = touch.place != nullptr && (is_subscripted(*touch.place) ||
                                                                     node.is(Kind::Keys) || node.is(Kind::BuiltinCall));
            const bool may_be_callers =
                is_passed(touch.resource) && facts_.shapes.of[touch.resource] != Shape::Scalar && is_used_as_array;
            if (!may_be_callers) return;
        }
        FunctionFacts& function = plan_.functions[function_];
        const Resource resource = facts_.anatomy.alias_of(touch.resource);
        if (touch.reads()) function.reads.insert(resource);
        if (touch.writes()) function.writes.insert(resource);
        if (is_variable(touch.resource) && touch.place != nullptr && depth_of(*touch.place) > 0 &&
            facts_.anatomy.is_watched(touch.resource))
            may_create_.emplace(function_, resource);
    }

    void note_write(const Expression& node, Touch touch, Habits& habits) {
        const uint32_t variable = touch.resource;
        if (!variables_[variable].is_global() && facts_.shapes.of[variable] != Shape::Scalar)
            classes_written_by_reference_.insert(facts_.shapes.class_of[variable]);
        const bool builds_on_itself = node.is(Kind::Assign) && mentions_variable(node[1], variable) &&
                                      (node[1].is(Kind::Arithmetic) || node[1].is(Kind::Concatenate));
        habits.is_written = true;
        habits.is_written_for_old_keys |= !is_for_new_key_;
        (touch.use == Use::Update || builds_on_itself ? habits.is_updated : habits.is_reset) = true;
        habits.is_erased |= node.is(Kind::Erase);
        habits.is_written_regularly |= tests_.empty() ||
                                       (node.is(Kind::Assign) && mentions_variable(node[1], variable)) ||
                                       is_under_test_of(variable);
        if (touch.place == nullptr || depth_of(*touch.place) == 0) return;
        for (const Expression* subscript : first_level_of(*touch.place).operands.subspan(1))
            habits.has_data_keys |= !facts_.types.of(*subscript).is_within(ValueType::kNumber | ValueType::kUnset);
    }

    // A shard has only some of an array's keys, and its journal knows only of changes to single elements.
    bool suits_shards(const Expression& node, Touch touch) const {
        if (touch.place == nullptr || node.is(Kind::GetlineMain) || facts_.shapes.of[touch.resource] == Shape::Flexible)
            return false;
        if (facts_.shapes.of[touch.resource] == Shape::Scalar)
            return depth_of(*touch.place) == 0 && !node.is(Kind::Keys) &&
                   (touch.reads() || !node.is(Kind::BuiltinCall));
        if (depth_of(*touch.place) == 0) return false;
        if (node.is(Kind::Erase)) return depth_of(node) == 1 && node.operands.size() > 1;
        if (!node.is(Kind::BuiltinCall) || node.target() == touch.place) return true;
        return touch.use == Use::Read && node.operands.size() == 1;
    }

    bool is_written(uint32_t variable) const {
        return habits_[variable].is_written ||
               (facts_.shapes.of[variable] != Shape::Scalar &&
                classes_written_by_reference_.contains(facts_.shapes.class_of[variable]) &&
                !habits_[variable].suits_shards);
    }

    bool is_worth_guessing(uint32_t variable) const {
        const Habits& habits = habits_[variable];
        if (habits.is_read && !habits.is_written_for_old_keys) return true;
        if (facts_.shapes.of[variable] == Shape::Scalar) return habits.is_reset;
        return habits.is_read && !habits.is_updated &&
               (habits.is_erased || !habits.is_written_regularly || !habits.has_data_keys);
    }

    Sharing choose(uint32_t variable) const {
        const Habits& habits = habits_[variable];
        const bool is_scalar = facts_.shapes.of[variable] == Shape::Scalar;
        if (facts_.shapes.is_built_in_array[variable] || habits.touches == 0) return Sharing::ReadOnly;
        if (facts_.shapes.of[variable] == Shape::Flexible) return Sharing::Guessed;
        // Each lookup that misses adds a key.
        const bool may_grow = !is_hopeful_ && !is_scalar && facts_.anatomy.is_watched(variable) && habits.may_miss;
        if (!is_written(variable))
            return may_grow && plan_.can_be_sharded[variable] ? Sharing::Sharded : Sharing::ReadOnly;
        if (!habits.is_carried && !habits.is_carried_anywhere) return Sharing::Private;
        if (is_scalar && !habits.is_carried) return Sharing::LastValue;
        if (habits.counts == habits.touches) return Sharing::Counted;
        return !plan_.can_be_sharded[variable] || (is_hopeful_ && is_worth_guessing(variable)) ? Sharing::Guessed
                                                                                               : Sharing::Sharded;
    }

    void classify(uint32_t variable) {
        plan_.can_be_sharded[variable] = habits_[variable].suits_shards && !facts_.shapes.is_built_in_array[variable];
        plan_.of[variable] = choose(variable);
        plan_.is_used[variable] = habits_[variable].touches > 0;
    }

    // One is only read if all that it may stand for is.
    void classify_array_parameters() {
        std::set<uint32_t> changing = classes_written_by_reference_;
        for (uint32_t variable = 0; variable < variables_.size(); ++variable) {
            if (variables_[variable].is_global() ? plan_.of[variable] != Sharing::ReadOnly : !is_passed(variable))
                changing.insert(facts_.shapes.class_of[variable]);
        }
        for (uint32_t variable = 0; variable < variables_.size(); ++variable) {
            if (facts_.shapes.of[variable] == Shape::Array && !changing.contains(facts_.shapes.class_of[variable]))
                plan_.of[variable] = Sharing::ReadOnly;
        }
    }

    bool is_passed(uint32_t parameter) const {
        const uint32_t function = variables_[parameter].function;
        return parameter - facts_.program.functions[function].first_parameter <
               facts_.usage.functions[function].most_arguments;
    }

    // Each function takes on what its callees do, until there is nothing more to add.
    void add_callees() {
        for (const auto [function, resource] : may_create_) {
            if (!is_only_read(resource)) plan_.functions[function].writes.insert(resource);
        }
        for (bool has_grown = true; std::exchange(has_grown, false);) {
            for (uint32_t caller = 0; caller < callees_.size(); ++caller) {
                for (const uint32_t callee : std::set(callees_[caller])) has_grown |= add_callee(caller, callee);
            }
        }
        for (uint32_t index = 0; index < callees_.size(); ++index) {
            FunctionFacts& function = plan_.functions[index];
            function.is_recursive = callees_[index].contains(index);
            function.is_closed = !function.has_output && function.writes.empty() &&
                                 std::ranges::all_of(function.reads, [&](Resource one) { return is_only_read(one); });
        }
    }

    bool add_callee(uint32_t caller, uint32_t callee) {
        FunctionFacts& own = plan_.functions[caller];
        const FunctionFacts added = plan_.functions[callee];
        const auto size = [&] {
            return own.reads.size() + own.writes.size() + callees_[caller].size() + (own.has_output ? 1 : 0);
        };
        const size_t before = size();
        own.reads.insert(added.reads.begin(), added.reads.end());
        own.writes.insert(added.writes.begin(), added.writes.end());
        own.has_output |= added.has_output;
        callees_[caller].merge(std::set(callees_[callee]));
        return size() > before;
    }

    // For an alias: whether that is true of all that it may be.
    bool is_only_read(Resource resource) const {
        if (!is_variable(resource)) return false;
        for (uint32_t variable = 0; variable < variables_.size(); ++variable) {
            if (facts_.anatomy.alias_of(variable) == resource && plan_.of[variable] != Sharing::ReadOnly) return false;
        }
        return true;
    }

    const Facts& facts_;
    const std::vector<ast::Variable>& variables_;
    const WorkerCode& code_;
    bool is_hopeful_;
    std::vector<bool> is_carried_;  // By expression.
    std::vector<Habits> habits_;
    std::vector<std::set<uint32_t>> callees_;
    std::set<uint32_t> classes_written_by_reference_;
    std::set<std::pair<uint32_t, Resource>> may_create_;

    uint32_t function_ = ast::kNone;
    const Statement* statement_ = nullptr;
    std::vector<const Expression*> tests_;  // Those that the statement is under.
    bool is_for_new_key_ = false;
    SharingPlan plan_;
};

}  // namespace

std::optional<Addition> recognize_addition(const Expression& node) {
    using enum ast::Operator;
    if (node.is(Expression::Kind::PostIncrement)) return Addition{&node[0], nullptr, node.number};
    if (!node.is(Expression::Kind::Assign)) return std::nullopt;
    if (node.operation == Add || node.operation == Subtract)
        return Addition{&node[0], &node[1], node.operation == Add ? 1.0 : -1.0};
    const Expression& sum = node[1];
    if (node.operation != None || !sum.is(Expression::Kind::Arithmetic) ||
        (sum.operation != Add && sum.operation != Subtract) || node[0].effects != 0 || sum.effects != 0)
        return std::nullopt;
    if (ast::is_same(sum[0], node[0])) return Addition{&node[0], &sum[1], sum.operation == Add ? 1.0 : -1.0};
    return sum.operation == Add && ast::is_same(sum[1], node[0]) ? std::optional(Addition{&node[0], &sum[0], 1})
                                                                 : std::nullopt;
}

bool creates_visibly(const Facts& facts, const SharingPlan& sharing, const Expression& node, Touch touch) {
    return touch.use == Use::Read && is_variable(touch.resource) && touch.place != nullptr &&
           depth_of(*touch.place) > (node.is(Expression::Kind::In) ? 1U : 0U) &&
           facts.anatomy.is_watched(touch.resource) && !sharing.is(touch.resource, Sharing::ReadOnly);
}

SharingPlan plan_sharing(const Facts& facts, const WorkerCode& code, bool is_hopeful) {
    return Classifier(facts, code, is_hopeful).run();
}

}  // namespace jitawk
