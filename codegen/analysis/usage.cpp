#include "codegen/analysis/usage.h"

#include <algorithm>

namespace jitawk {
namespace {

using ast::Expression;
using ast::Statement;
using Kind = Expression::Kind;

// Whether `x OPERATION number` is the same for 0 and for -1.
bool confuses_failure_with_end(ast::Operator operation, double number) {
    using enum ast::Operator;
    if (operation == Equal || operation == NotEqual) return number != 0 && number != -1;
    if (operation == Greater || operation == LessEqual) return number >= 0;
    return number > 0;
}

class UsageFinder {
public:
    UsageFinder(const ast::Program& program, bool has_extensions)
        : program_(program), procinfo_(has_extensions ? program.find_global("PROCINFO") : ast::kNone) {
        usage_.functions.resize(program.functions.size());
        usage_.has_procinfo = procinfo_ != ast::kNone;
        usage_.has_symbol_table = program.shows_every_variable;
        usage_.has_sealed_arrays =
            usage_.has_symbol_table || (has_extensions && program.find_global("FUNCTAB") != ast::kNone);
        for (const FixedUnit unit : {kMainUnit, kEndUnit, kBeginFileUnit, kEndFileUnit})
            usage_.reads_input |= !program.rules[unit].empty();
    }

    Usage run() {
        ast::for_each_statement(program_,
                                [&](const Statement& statement, uint32_t function) { note(statement, function); });
        if (usage_.has_symbol_table) {
            usage_.mentioned_specials = usage_.assigned_specials.set();
            usage_.assigns_fields = true;
        }
        if ((usage_.mentions(Special::NF) && usage_.last_field > 0) || usage_.assigns_fields)
            usage_.last_field = usage_.last_numbered_field = ast::kNone;
        if (usage_.has_indirect_calls || usage_.has_symbol_table || procinfo_uses_ > understood_procinfo_uses_)
            may_name_any_function_ = true;
        for (uint32_t index = 0; index < program_.functions.size(); ++index) finish_function(index);
        spread(&FunctionUsage::is_reachable, &Call::caller, &Call::callee);
        spread(&FunctionUsage::may_unwind, &Call::callee, &Call::caller);
        return std::move(usage_);
    }

private:
    struct Call {
        uint32_t caller;
        uint32_t callee;
    };

    void note(const Statement& statement, uint32_t function) {
        function_ = function;
        using enum Statement::Kind;
        if (statement.is(Next) || statement.is(NextFile) || statement.is(Exit))
            note_in_function(&FunctionUsage::may_unwind);
        if (statement.is(ForIn)) note_target(*statement.arguments[0]);
        if (statement.is(ForIn) && usage_.has_procinfo) note_call_back();
        if (statement.is(Delete) && is_procinfo(*statement.arguments[0])) ++understood_procinfo_uses_;
        if (statement.is(Evaluate) || statement.is(If) || statement.is(Loop) || statement.is(DoWhile))
            note_unchecked(statement.expression);
        ast::for_each_own_expression(statement, [&](const Expression& expression) { note(expression); });
    }

    void note_unchecked(const Expression* value) {
        if (value != nullptr && value->is(Kind::GetlineFrom)) usage_.unchecked_getlines.insert(value->id);
    }

    void note_comparison(const Expression& comparison) {
        const ast::Operator operation = comparison.operation;
        if (comparison[1].is(Kind::Number) && confuses_failure_with_end(operation, comparison[1].number))
            note_unchecked(&comparison[0]);
        if (comparison[0].is(Kind::Number) && confuses_failure_with_end(mirrored(operation), comparison[0].number))
            note_unchecked(&comparison[1]);
    }

    void note_in_function(bool FunctionUsage::* flag) {
        if (function_ != ast::kNone) usage_.functions[function_].*flag = true;
    }

    // The runtime may run any of the program's code here.
    void note_call_back() {
        note_in_function(&FunctionUsage::may_unwind);
        note_in_function(&FunctionUsage::makes_calls);
    }

    bool is_procinfo(const Expression& expression) const {
        return expression.is(Kind::Variable) && expression.symbol == procinfo_;
    }

    void note(const Expression& expression) {
        if (const Expression* target = expression.target())
            note_target(*target, expression.is(Kind::Assign) ? &expression[1] : nullptr);
        switch (expression.kind) {
        case Kind::Special: usage_.mentioned_specials.set(expression.symbol); break;
        case Kind::Variable: procinfo_uses_ += is_procinfo(expression) ? 1 : 0; break;
        case Kind::In:
        case Kind::Element: understood_procinfo_uses_ += is_procinfo(expression[0]) ? 1 : 0; break;
        case Kind::Assign:
        case Kind::PostIncrement:
            usage_.may_assign_record |=
                expression[0].is_record() || (expression[0].is(Kind::Field) && !expression[0][0].is(Kind::Number));
            break;
        case Kind::Compare: note_comparison(expression); break;
        case Kind::Field: note_field(expression[0]); break;
        case Kind::Call: note_call(expression); break;
        case Kind::BuiltinCall: note_builtin(expression); break;
        case Kind::IndirectCall:
            usage_.has_indirect_calls = true;
            note_call_back();
            break;
        case Kind::GetlineMain:
            usage_.has_plain_getline = true;
            note_call_back();
            break;
        default: break;
        }
    }

    void note_field(const Expression& number) {
        const bool is_known = number.is(Kind::Number) && number.number >= 0 && number.number < 1e9;
        const uint32_t last = is_known ? static_cast<uint32_t>(number.number) : ast::kNone;
        usage_.last_field = std::max(usage_.last_field, last);
        if (!number.is(Kind::ColumnNumber)) usage_.last_numbered_field = std::max(usage_.last_numbered_field, last);
    }

    void note_target(const Expression& target, const Expression* value = nullptr) {
        if (target.is(Kind::Special)) usage_.assigned_specials.set(target.symbol);
        if ((target.is(Kind::Field) && !target.is_record()) || target.is_special(Special::NF))
            usage_.assigns_fields = true;
        if (target.is(Kind::Element) && is_procinfo(target[0]) && target.operands.size() == 2 &&
            (!target[1].is(Kind::String) || target[1].text == "sorted_in")) {
            note_sort_order(value);
        }
    }

    void note_sort_order(const Expression* order) {
        if (order != nullptr && order->is(Kind::String)) {
            named_functions_.push_back(order->text.substr(order->text.starts_with("awk::") ? 5 : 0));
        } else {
            may_name_any_function_ = true;
        }
    }

    void note_call(const Expression& call) {
        FunctionUsage& callee = usage_.functions[call.symbol];
        const uint32_t count =
            std::min(static_cast<uint32_t>(call.operands.size()), program_.functions[call.symbol].parameter_count);
        callee.most_arguments = std::max(callee.most_arguments, count);
        callee.least_arguments = std::min(callee.least_arguments, count);
        note_in_function(&FunctionUsage::makes_calls);
        if (function_ == ast::kNone) {
            callee.is_reachable = true;
        } else {
            calls_.push_back({function_, call.symbol});
        }
    }

    void note_builtin(const Expression& call) {
        if (call.builtin().has(Builtin::kCallsBack)) {
            note_call_back();
            if (call.operands.size() == 3) note_sort_order(&call[2]);
        }
    }

    void finish_function(uint32_t index) {
        const ast::Function& function = program_.functions[index];
        if (function.body == nullptr ||
            !(may_name_any_function_ || std::ranges::count(named_functions_, function.name) > 0))
            return;
        FunctionUsage& usage = usage_.functions[index];
        usage.is_called_by_name = usage.is_reachable = true;
        usage.most_arguments = function.parameter_count;
        usage.least_arguments = 0;
    }

    // Carries a flag along calls until nothing changes.
    void spread(bool FunctionUsage::* flag, uint32_t Call::* from, uint32_t Call::* to) {
        std::ranges::sort(calls_, {}, from);
        std::vector<uint32_t> pending;
        for (uint32_t index = 0; index < usage_.functions.size(); ++index) {
            if (usage_.functions[index].*flag) pending.push_back(index);
        }
        while (!pending.empty()) {
            const uint32_t function = pending.back();
            pending.pop_back();
            for (auto call = std::ranges::lower_bound(calls_, function, {}, from);
                 call != calls_.end() && (*call).*from == function; ++call) {
                if (!std::exchange(usage_.functions[(*call).*to].*flag, true)) pending.push_back((*call).*to);
            }
        }
    }

    const ast::Program& program_;
    Usage usage_;
    uint32_t function_ = ast::kNone;
    uint32_t procinfo_;
    // Any other use of PROCINFO, such as passing it on, could set "sorted_in" unseen.
    size_t procinfo_uses_ = 0;
    size_t understood_procinfo_uses_ = 0;
    std::vector<Call> calls_;
    std::vector<std::string_view> named_functions_;
    bool may_name_any_function_ = false;
};

}  // namespace

Usage find_usage(const ast::Program& program, bool has_extensions) {
    return UsageFinder(program, has_extensions).run();
}

}  // namespace jitawk
