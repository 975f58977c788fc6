// Turns one unit of the syntax tree into IR. The methods are spread over lower_*.cpp by subject.
#pragma once

#include "codegen/ir/builder.h"
#include "codegen/ir/lower.h"
#include "runtime/program/context.h"

namespace jitawk::ir {

// What the lowerers of all units share.
struct LoweringContext {
    const ast::Program& program;
    const Analysis& analysis;
    const RunOptions& options;
    Instrumentation instrumentation;
    ModuleBuilder module = {};
    std::vector<Operand> variables = {};      // Parameters are filled in as their function is lowered.
    std::vector<uint32_t> serial_units = {};  // By function.
    std::vector<uint32_t> worker_units = {};  // Likewise.
    std::vector<uint32_t> log_targets = {};   // By variable.

    Type type_of(uint32_t variable) const;
};

class Lowerer {
public:
    enum class Thread : uint8_t { Serial, Worker };

    Lowerer(LoweringContext& context, Thread thread, std::string name, Type result, uint32_t line);

    Unit rules(FixedUnit unit);
    Unit main_loop();
    Unit function(uint32_t index);

private:
    using Expression = ast::Expression;
    using Statement = ast::Statement;
    using Kind = Expression::Kind;
    using Expressions = std::span<const Expression* const>;

    // Something to assign to, with its subscript or field number evaluated.
    struct Place {
        const Expression& target;
        Operand array = {};
        Operand index = {};
        Operand cell = {};
    };

    void look_ahead();

    // lower_statements.cpp
    void statement(const Statement& statement);
    void begin_statement(uint32_t line);
    void if_statement(const Statement& statement);
    void loop(const Statement& statement);
    void loop_body(const Statement& body, Label exit);
    Label begin_loop();
    void for_in(const Statement& statement);
    void switch_statement(const Statement& statement);
    void delete_statement(const Statement& statement);
    void leave(Unwinding reason);
    void return_statement(const Statement& statement);
    void check_unwinding();
    Operand fail(const std::string& message);

    // lower_output.cpp
    void print(const Statement& statement);
    Operand open_output(const Statement& statement, Operand name);
    std::optional<Format> constant_format(Expressions arguments) const;
    std::vector<Operand> format_arguments(Expressions arguments, const std::optional<Format>& format);
    void write_format(Operand target, std::span<const Operand> arguments, const std::optional<Format>& format);
    Operand getline(const Expression& expression);

    // lower_expressions.cpp
    // `wanted` is a hint: for Number and Integer the result is one; otherwise it has its natural type.
    Operand value(const Expression& expression, Type wanted = Type::None);
    Operand natural_value(const Expression& expression, Type wanted);
    void discard(const Expression& expression);
    // The value, kept safe from whatever `later` does.
    Operand value_before(const Expression& expression, Expressions later, Type wanted = Type::None);
    Operand protect(Operand operand, const Expression& source, Expressions later);
    std::vector<Operand> values(Expressions expressions);
    Operand arithmetic(ast::Operator operation, Operand left, Operand right, Type result);
    Operand conditional(const Expression& expression, Type wanted);
    Operand concatenate(std::span<const Operand> parts);
    Operand regex(const Expression& expression, Operand source);
    Operand regex_source(const Expression& expression, Expressions later);
    Type representation(const Expression& expression) const { return types_.of(expression).representation(); }
    Operand integer(int64_t number) { return module_.integer(number); }
    template <typename Enumeration>
    Operand code(Enumeration which) {
        return integer(static_cast<int64_t>(which));
    }

    // lower_conditions.cpp
    // Jumps if the condition's truth equals `sense`.
    void branch(const Expression& condition, bool sense, Label target);
    void branch_on_range(const Expression& range, bool sense, Label target);
    void branch_on_comparison(const Expression& comparison, bool sense, Label target);
    void compare(ast::Operator operation, Operand left, Operand right, Type as, bool sense, Label target);
    Type comparison_type(const Expression& left, const Expression& right) const;
    Operand comparison_operand(const Expression& expression, const Expression& other, Type as);
    Operand truth_value(const Expression& condition);

    // lower_places.cpp
    Place locate(const Expression& target, Expressions later = {});
    Place create(const Expression& target, Expressions later = {});
    Operand load(Place& place, Type wanted = Type::None);
    Operand load_untouched(Place& place);
    Operand load_variable(const Expression& variable, Type wanted);
    Operand load_field(const Place& place, Type wanted);
    Operand load_special(Special special);
    void store(Place& place, Operand stored);
    void store_variable(uint32_t variable, Operand stored);
    Operand cell(Place& place, bool is_store = false);
    Operand array(const Expression& expression, Expressions later = {});
    Operand subscript(Expressions parts, Expressions later = {});
    Operand key(Operand subscript);
    Operand name_of(const Expression& target);
    bool holds_only_numbers(const Expression& element) const;
    bool is_outside_numeric(const Expression& expression) const;

    // lower_assignments.cpp
    Operand assign(const Expression& assignment, bool is_used);
    Operand update(const Expression& assignment, bool is_used);
    bool try_append(const Expression& assignment);
    void log_update(const Update& update);
    Operand log_action(uint32_t variable, Effect effect);
    bool is_logged(uint32_t variable) const;

    // lower_calls.cpp
    Operand call(const Expression& call);
    Operand argument(const Expression& expression, Shape shape, Expressions later);
    Operand missing_argument(uint32_t parameter);
    Operand indirect_call(const Expression& call);
    Operand own(Operand result);
    Operand builtin(const Expression& call);
    Operand generic_builtin(const Expression& call);
    Operand length(const Expression& call);
    Operand substr(const Expression& call);
    Operand split(const Expression& call);
    Operand match(const Expression& call);
    Operand substitute(const Expression& call);
    Operand gensub(const Expression& call);
    Operand sprintf(const Expression& call);
    Operand truncate(const Expression& call);
    Operand site(GlobalSlot::Role role) { return module_.add_global({role}, Type::Pointer); }

    LoweringContext& context_;
    const ast::Program& program_;
    const Usage& usage_;
    const Shapes& shapes_;
    const Types& types_;
    const ParallelPlan* plan_;  // Null unless this is for worker threads.
    ModuleBuilder& module_;
    UnitBuilder code_;
    Label exit_;
    Label unwind_;
    std::optional<Label> next_record_;
    std::vector<Label> break_targets_;
    std::vector<Label> continue_targets_;
};

}  // namespace jitawk::ir
