#include "codegen/slicing/worker_code.h"

#include "codegen/analysis/early_rules.h"

namespace jitawk {
namespace {

using ast::Expression;
using ast::Statement;
using Kind = Expression::Kind;
using Statements = TreeMaker::Statements;

bool changes_variables(const Statement& body) {
    bool changes = false;
    ast::for_each_statement(body, [&](const Statement& statement) {
        changes |= statement.is(Statement::Kind::Delete);
        ast::for_each_own_expression(statement, [&](const Expression& one) { changes |= one.effects != 0; });
    });
    return changes;
}

class Selector {
public:
    Selector(const Facts& facts, Purpose purpose)
        : facts_(facts),
          trees_(facts.trees),
          is_hopeful_(purpose != Purpose::WaryThreads),
          is_for_parts_(purpose == Purpose::Parts),
          faults_(facts.program.functions.size()) {
        code_.functions.resize(faults_.size());
    }

    WorkerCode run() {
        const std::vector<Statement*>& rules = facts_.program.rules[kMainUnit];
        Statements selected;
        for (const Statement* rule : rules) add(*rule, selected);
        code_.rules = trees_.block(rules.empty() ? Position() : rules.front()->position, selected);
        code_.obstacle = facts_.usage.mentions(Special::RT) ? Obstacle{0, "the program uses RT"} : fault_;
        if (!code_.obstacle) keep_what_is_reached();
        return std::move(code_);
    }

private:
    // What cannot be done out of order. The innermost branch that has it is left to the serial run.
    void refuse(Position position, std::string reason) {
        if (!fault_) fault_ = {position.line, std::move(reason)};
    }

    const Statement* abandon(const Statement& body, Obstacle cause, std::string_view error_in_part = {}) {
        code_.left_to_serial_run.push_back(std::move(cause));
        Expression* node = trees_.make(Kind::Abandon, body.position, ValueType::of(ValueType::kUnset));
        node->text = error_in_part;
        return trees_.block(body.position, {trees_.evaluate(node)});
    }

    const Statement* block(const Statement& body) {
        Statements children;
        add(body, children);
        return trees_.block(body.position, children);
    }

    const Statement* branch(const Statement& body) {
        if (is_for_parts_) return block(body);
        std::optional<Obstacle> outer = std::exchange(fault_, std::nullopt);
        const Statement* selected = block(body);
        std::swap(outer, fault_);
        return outer ? abandon(body, std::move(*outer)) : selected;
    }

    const Statement* arm(const Statement& choice, size_t index) {
        const Statement& body = *choice.children[index];
        const Earliness earliness = find_earliness(*choice.expression, index == 0);
        const bool depends_on_plan =
            earliness == Earliness::FirstFile || (earliness == Earliness::StartOfEachFile && changes_variables(body));
        code_.leaves_loading |= depends_on_plan;
        if (earliness == Earliness::StartOfInput ||
            (depends_on_plan && is_hopeful_ == (earliness == Earliness::FirstFile)))
            return abandon(body, {body.position.line, "a rule is for the first records"},
                           "a part cannot run this rule, which is for the start of the input");
        return branch(body);
    }

    const Statement* nest_tests(const Statement& choice, const Expression& test, const Statement* body) {
        if (!test.is(Kind::And) || is_for_parts_) return trees_.copy(choice, &test, {body});
        return nest_tests(choice, test[0], trees_.block(choice.position, {nest_tests(choice, test[1], body)}));
    }

    void add(const Statement& statement, Statements& list) {
        using enum Statement::Kind;
        if (statement.is(Block)) {
            for (const Statement* child : statement.children) add(*child, list);
            return;
        }
        if (is_for_parts_ && (statement.is(Exit) || statement.is(NextFile))) {
            return add(
                *abandon(statement, {},
                         statement.is(Exit) ? "a part cannot exit, since the parts after it have their own records"
                                            : "a part cannot use nextfile, since the file may go on in the next"),
                list);
        }
        check(statement);
        const Position at = statement.position;
        const TreeMaker::Expressions arguments(statement.arguments.begin(), statement.arguments.end());
        if (statement.is(Delete)) return list.push_back(trees_.evaluate(trees_.make(Kind::Erase, at, {}, arguments)));
        Statements children;
        for (size_t index = 0; index < statement.children.size(); ++index) {
            const Statement& child = *statement.children[index];
            if (statement.is(Switch) || statement.is(Case)) {
                add(child, children);
            } else {
                children.push_back(statement.is(If) ? arm(statement, index) : block(child));
            }
        }
        if (statement.is(If) && children.size() == 1)
            return list.push_back(nest_tests(statement, *statement.expression, children[0]));
        Statement* copy = trees_.copy(
            statement, statement.is(ForIn) ? trees_.make(Kind::Keys, at, {}, arguments) : statement.expression,
            children);
        if (statement.is(Print) && arguments.empty()) {
            const Expression* record =
                trees_.make(Kind::Field, at, ValueType::of(ValueType::kAny), {trees_.number(at, 0)});
            copy->arguments = trees_.list(TreeMaker::Expressions{record});
        }
        list.push_back(copy);
    }

    void check(const Statement& statement) {
        using enum Statement::Kind;
        const Position at = statement.position;
        if (statement.is(Exit) || statement.is(NextFile))
            refuse(at, statement.is(Exit) ? "it exits" : "it uses nextfile");
        if (statement.redirection == Redirection::Coprocess) refuse(at, "it writes to a coprocess");
        if (statement.is(ForIn) && !statement.arguments[0]->is(Kind::Variable)) refuse(at, "a loop assigns in order");
        if (statement.is(ForIn) && is_for_parts_ && facts_.usage.has_procinfo)
            refuse(at, "the order of this loop may depend on PROCINFO");
        if (statement.is(Delete)) check_target(*statement.arguments[0], false);
        ast::for_each_own_expression(statement, [&](const Expression& node) { check(node); });
    }

    void check(const Expression& node) {
        const Position at = node.position;
        if (const Expression* target = node.target())
            check_target(*target, !is_for_parts_ && node.is(Kind::Assign) && node.operation == ast::Operator::None);
        if (node.is(Kind::Variable) && facts_.usage.has_symbol_table && facts_.shapes.is_flexible(node) &&
            facts_.program.variables[node.symbol].is_global())
            refuse(at, "it uses a variable that is seen by name");
        if (node.is(Kind::Variable) && facts_.usage.has_sealed_arrays && facts_.shapes.is_built_in_array[node.symbol] &&
            facts_.program.variables[node.symbol].name.ends_with("TAB"))
            refuse(at, "it uses variables or functions by name");
        if (node.is(Kind::Range) && is_for_parts_) refuse(at, "a range pattern depends on earlier records");
        if (node.is(Kind::GetlineFrom)) refuse(at, "getline from a file or command reads in order");
        if (node.is(Kind::IndirectCall)) refuse(at, "an indirect call could do anything");
        if (node.is(Kind::BuiltinCall)) check_builtin(node);
        if (node.is(Kind::Call)) check_call(node);
    }

    // Assigning what a setting already is changes nothing. FS would still undo FPAT or FIELDWIDTHS.
    void check_target(const Expression& target, bool may_be_same) {
        using enum Special;
        const Expression& root = root_of(target);
        if (root.is(Kind::Variable) && facts_.shapes.is_built_in_array[root.symbol] &&
            (!may_be_same || facts_.program.variables[root.symbol].name == "FIELDS"))
            refuse(target.position, concat("it changes ", facts_.program.variables[root.symbol].name));
        if (!root.is(Kind::Special) || root.is_special(NF)) return;
        const bool may_repeat =
            root.is_special(OFS) || root.is_special(ORS) || root.is_special(SUBSEP) || root.is_special(OFMT) ||
            (root.is_special(FS) && !facts_.usage.mentions(FPAT) && !facts_.usage.mentions(FIELDWIDTHS));
        if (!may_repeat || !may_be_same) refuse(target.position, concat("it assigns to ", kSpecials[root.symbol].name));
    }

    void check_builtin(const Expression& call) {
        const Builtin& builtin = call.builtin();
        if ((!builtin.has(Builtin::kPure) && (is_for_parts_ || !builtin.has(Builtin::kSuitsWorkers))) ||
            (builtin.has(Builtin::kFormatsDate) && call.operands.size() < 2))
            refuse(call.position, concat(builtin.name, "() must be called in order"));
        if (builtin.has(Builtin::kSetsMatch) && facts_.shapes.of[facts_.program.find_global("RSTART")] != Shape::Scalar)
            refuse(call.position, "it changes a variable that is seen by name");
        for (size_t index = 0; index < call.operands.size(); ++index) {
            if (builtin.fills(index)) check_target(call[index], false);
        }
    }

    // A recursive call finds its function's entry taken, and no fault yet.
    void check_call(const Expression& call) {
        const Statement* body = facts_.program.functions[call.symbol].body;
        if (body == nullptr && !is_for_parts_) refuse(call.position, "it calls a function that is not defined");
        if (body == nullptr) return;
        if (code_.functions[call.symbol] == nullptr) {
            code_.functions[call.symbol] = body;
            std::optional<Obstacle> outer = std::exchange(fault_, std::nullopt);
            const Statement* selected = block(*body);
            faults_[call.symbol] = std::exchange(fault_, std::move(outer));
            code_.functions[call.symbol] = faults_[call.symbol] ? abandon(*body, *faults_[call.symbol]) : selected;
        }
        if (!fault_) fault_ = faults_[call.symbol];
    }

    void keep_what_is_reached() {
        std::vector<const Statement*> reached(code_.functions.size());
        for (Statements pending{code_.rules}; !pending.empty();) {
            const Statement& statement = *pending.back();
            pending.pop_back();
            pending.insert(pending.end(), statement.children.begin(), statement.children.end());
            const bool prints = statement.is(Statement::Kind::Print) || statement.is(Statement::Kind::Printf);
            code_.redirects_output |= prints && statement.expression != nullptr;
            ast::for_each_own_expression(statement, [&](const Expression& node) {
                code_.getline_count += node.is(Kind::GetlineMain) ? 1 : 0;
                code_.counts_records |= node.is_special(Special::NR) || node.is_special(Special::FNR);
                if (node.is(Kind::Call) && reached[node.symbol] != code_.functions[node.symbol])
                    pending.push_back(reached[node.symbol] = code_.functions[node.symbol]);
            });
        }
        code_.functions = std::move(reached);
    }

    const Facts& facts_;
    TreeMaker& trees_;
    bool is_hopeful_;
    bool is_for_parts_;
    std::optional<Obstacle> fault_;
    std::vector<std::optional<Obstacle>> faults_;  // By function: what every call of it meets.
    WorkerCode code_;
};

}  // namespace

void Code::for_each_statement(const std::function<void(const Statement&, uint32_t)>& visit) const {
    ast::for_each_statement(*rules, [&](const Statement& statement) { visit(statement, ast::kNone); });
    for (uint32_t index = 0; index < functions.size(); ++index) {
        if (functions[index] != nullptr)
            ast::for_each_statement(*functions[index], [&](const Statement& statement) { visit(statement, index); });
    }
}

void for_each_root(const Statement& statement, const Anatomy::VisitValue& visit) {
    if (statement.is(Statement::Kind::Case)) return;
    if (statement.expression != nullptr) visit(*statement.expression);
    if (statement.is(Statement::Kind::ForIn)) return;
    for (const Expression* argument : statement.arguments) visit(*argument);
}

WorkerCode select_worker_code(const Facts& facts, Purpose purpose) { return Selector(facts, purpose).run(); }

}  // namespace jitawk
