// Turns one unit of the syntax tree into IR. The methods are spread over lower_*.cpp by subject.
#pragma once

#include <map>

#include "codegen/analysis/comparers.h"
#include "codegen/analysis/scouting.h"
#include "codegen/ir/builder.h"
#include "codegen/ir/lower.h"
#include "runtime/parallel/journal.h"
#include "runtime/state/context.h"

namespace jitawk::ir {

// The rules and their functions, as one kind of Thread runs them.
struct Variant {
    Thread thread = Thread::Serial;
    std::string suffix = {};           // Of its units' names.
    std::vector<uint32_t> units = {};  // By function.

    const ThreadPlan* threads = nullptr;  // For a worker or a shard.
    const FoldingPlan* parts = nullptr;
    std::vector<uint32_t> log_targets = {};  // For parts, by variable.
};

// What the lowerers of all units share.
struct LoweringContext {
    const ast::Program& program;
    const Analysis& analysis;
    const RunOptions& options;
    Instrumentation instrumentation;
    ModuleBuilder module = {};
    std::vector<Operand> variables = {};  // Parameters are filled in as their function is lowered.

    // Globals of the compiler's own, which every variant shares.
    std::map<uint32_t, Operand> range_flags = {};       // By the pattern's id.
    std::map<uint32_t, Operand> assignment_flags = {};  // By variable: see LastValueImage.
    std::map<std::tuple<GlobalSlot::Role, int64_t, uint32_t>, Operand> columns = {};  // See column_site().

    Type type_of(uint32_t variable) const;
    Operand flag(std::map<uint32_t, Operand>& flags, uint32_t key);
};

class Lowerer {
public:
    Lowerer(LoweringContext& context, const Variant& variant, std::string_view name, Type result, uint32_t line);

    Unit rules(FixedUnit unit);
    Unit main_loop(std::span<const ast::Statement* const> rules);
    Unit function(uint32_t index, const ast::Statement& body);
    Unit sort_keys(uint32_t index, const Comparer& comparer);
    Unit core(uint32_t level);
    Unit scout(const ScoutPlan& plan);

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
        Operand column = {};  // With this, the index is a row of the array's shared table.
    };

    struct Prefetching {
        Operand is_on;
        Operand site;
    };

    void finish_sums();
    void begin_function(uint32_t index);

    // lower_statements.cpp
    void statement(const Statement& statement);
    void plain_statement(const Statement& statement);
    void begin_statement(uint32_t line);
    size_t test(const Expression& condition, Label otherwise);
    void if_statement(const Statement& statement);
    void loop(const Statement& statement);
    void loop_body(const Statement& body, Label exit);
    Label begin_loop();
    void for_in(const Statement& statement);
    void switch_statement(const Statement& statement);
    void erase(Expressions operands);
    void leave(Unwinding reason);
    void return_statement(const Statement& statement);
    void check_unwinding();
    Operand fail(const std::string& message);

    // lower_output.cpp
    void print(const Statement& statement);
    void print_items(const Statement& statement, Operand name);
    void keep_through_opening(const Statement& statement, std::span<Operand> operands);
    Operand open_output(const Statement& statement, Operand name);
    void name_items(Expressions items);
    void begin_row(const Statement& statement, Operand output);
    std::optional<Format> constant_format(Expressions arguments) const;
    std::vector<Operand> format_arguments(Expressions arguments, const std::optional<Format>& format);
    void write_format(Operand target, std::span<const Operand> arguments, const std::optional<Format>& format);
    Operand getline(const Expression& expression);

    // lower_expressions.cpp
    // `wanted` is a hint: for Number and Integer the result is one; otherwise it has its natural type.
    Operand value(const Expression& expression, Type wanted = Type::None);
    bool is_likely_input(const Expression& expression) const;
    Operand natural_value(const Expression& expression, Type wanted);
    Operand read(const Expression& source, Type wanted);
    Operand numeral(const Expression& source);
    void discard(const Expression& expression);
    // The value, kept safe from whatever `later` does.
    Operand value_before(const Expression& expression, Expressions later, Type wanted = Type::None);
    Operand protect(Operand operand, const Expression& source, Expressions later);
    std::vector<Operand> values(Expressions expressions);
    Operand arithmetic(ast::Operator operation, Operand left, Operand right, Type result);
    Operand power(Operand base, Operand exponent);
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

    // lower_big.cpp
    bool is_big(const Expression& expression) const { return context_.options.big_numbers && may_be_big(expression); }
    Operand big_value(const Expression& expression);
    Operand big_update(const Expression& assignment);
    Operand big_arithmetic(ast::Operator operation, Operand left, Operand right);

    // lower_conditions.cpp
    // Jumps if the condition's truth equals `sense`.
    void branch(const Expression& condition, bool sense, Label target);
    void branch_on_range(const Expression& range, bool sense, Label target);
    void branch_on_comparison(const Expression& comparison, bool sense, Label target);
    void compare(ast::Operator operation, Operand left, Operand right, Type as, bool sense, Label target);
    Type comparison_type(const Expression& left, const Expression& right) const;
    Operand comparison_operand(const Expression& expression, const Expression& other, Type as);
    void branch_on_record_match(const Expression& regex, bool sense, Label target);
    Operand truth_value(const Expression& condition);

    // lower_places.cpp
    Place locate(const Expression& target, Expressions later = {});
    Place create(const Expression& target, Expressions later = {});
    Operand load(Place& place, Type wanted = Type::None);
    Operand load_untouched(Place& place);
    Operand load_variable(const Expression& variable, Type wanted);
    Operand load_field(const Place& place, Type wanted);
    Operand field_number(const Expression& number, Expressions later);
    void store_field(const Place& place, Operand stored);
    bool may_have_column_names() const {
        return context_.options.has_column_names() || context_.analysis.is_standalone;
    }
    Operand load_special(Special special);
    void store(Place& place, Operand stored, Access access = Access::Write);
    void store_variable(uint32_t variable, Operand stored);
    Operand cell(Place& place, Access access = Access::Read);
    Operand array_to_change(const Expression& expression, Expressions later = {});
    Operand array(const Expression& expression, Expressions later = {});
    Operand array_for_lookup(const Expression& expression, Expressions later = {});
    Operand subscript(Expressions parts, Expressions later = {});
    Operand join_subscript(std::vector<Operand> pieces);
    Operand key(Operand subscript);
    Operand name_of(const Expression& target);
    Operand cells_of(uint32_t array) { return code(context_.analysis.storage.cells_of(array)); }
    bool is_unboxed(const Expression& element) const {
        return element[0].is(Kind::Variable) && context_.analysis.storage.is_unboxed[element[0].symbol];
    }
    bool holds_only_numbers(const Expression& element) const;
    bool is_outside_numeric(const Expression& expression) const;

    // lower_columns.cpp
    Operand column_site(GlobalSlot::Role role, const Expression& field, uint32_t table);
    Operand read_number_column(const Expression& field, Op op);
    Operand key_column_for(Expressions subscripts, uint32_t table, Expressions later);
    Operand shared_table_of(const Expression& element) const;
    void locate_in_array(Place& place, Expressions later);
    Operand cell_in_shared_table(const Place& place, bool creates);

    // lower_assignments.cpp
    Operand assign(const Expression& assignment, bool is_used);
    Operand update(const Expression& assignment, bool is_used);
    void assign_unused(const Expression& target, const Expression& source);
    Operand value_to_store(const Expression& target, const Expression& source);

    // lower_appends.cpp
    bool is_append(const Expression& target, const Expression& source) const;
    // Returns the new text, if `is_used`.
    Operand append(const Expression& target, const Expression& whole, bool is_used);
    void append_to_variable(uint32_t variable, Expressions parts);
    void append_to_element(const Expression& target, Expressions parts);
    Operand append_to_special(const Expression& target, Expressions parts);
    Operand append_to_held(const Expression& target, Expressions parts);
    Operand suffix_without_holders(const Expression& target, Expressions parts);

    // lower_threads.cpp
    bool is_sharded(const Expression& place) const;
    bool may_be_shared(const Expression& place) const;
    Operand thread_value(const Expression& expression, Type wanted);
    void send(const Expression& sending);
    Operand posted(const Expression& expression);
    Operand post_reply(const Expression& post);
    Operand word_of(const Expression& expression);
    Operand row_of(Expressions operands, bool is_needed);
    bool is_in_rows(const Expression& place) const;
    ColumnForm form_of(uint32_t array) const;
    Operand column_of(uint32_t array) { return integer(form_of(array).pack()); }
    Operand sharded_cell(Place& place, Access access);
    void before_change(uint32_t variable, Access access);
    void require_own(const Expression& place, Operand array);
    Access access_for_append(const Expression& target, Expressions parts) const;
    void declare_local(uint32_t variable);

    // lower_parts.cpp
    void log_update(const Update& update);
    void log_guarded(const Guard& guarded);
    std::vector<Operand> log_operands(const Update& update);
    Operand logged_key(const Expression& element);
    void write_path(Operand path, const Expression& element);
    Operand log_action(uint32_t variable, Effect effect);
    bool is_logged(uint32_t variable) const;
    void log_last_value(uint32_t variable);
    // For reading an element without creating it; nothing if it may be created.
    std::optional<Op> choose_careful_read(const Expression& element) const;

    // lower_scout.cpp
    void call_scout(std::span<const Statement* const> rules);
    bool is_worth_scouting(const Expression& lookup) const;
    void choose_whether_to_prefetch(const ScoutStep& lookup, Operand has_any);
    bool is_in_summary(uint32_t array) const;
    Operand table_of(uint32_t array);
    void emit_for_table(const ScoutStep& lookup, Op for_array, Op for_summary);
    void scout_steps(std::span<const ScoutStep> steps);
    void scout_choice(const ScoutStep& choice);
    void scout_loop(const ScoutStep& loop);
    Operand load_coming(const Place& place);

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
    uint32_t seen_pieces(const Expression& array) const;
    Operand split(const Expression& call);
    Operand match(const Expression& call);
    Operand substitute(const Expression& call);
    Operand gensub(const Expression& call);
    Operand sprintf(const Expression& call);
    Operand truncate(const Expression& call);
    bool uses(Optimisation optimisation) const { return context_.options.uses(optimisation); }
    Operand site(GlobalSlot::Role role) { return module_.add_global({role}, Type::Pointer); }

    LoweringContext& context_;
    const ast::Program& program_;
    const Usage& usage_;
    const Shapes& shapes_;
    const Types& types_;
    Thread thread_;
    const Variant& variant_;
    const ThreadPlan* threads_;  // These two are the variant's.
    const FoldingPlan* plan_;
    ModuleBuilder& module_;
    UnitBuilder code_;
    Label exit_;
    Label unwind_;
    bool is_guarded_ = false;  // What is being lowered counts only if a test holds, which the merge makes.
    bool is_in_file_statement_ = false;
    const Comparer* comparer_ = nullptr;  // Whose keys are being lowered.
    bool is_scouting_ = false;
    std::map<const ScoutStep*, Prefetching> prefetchings_;
    std::optional<Label> next_record_;
    // In a core.
    Operand request_;
    Operand found_row_;
    std::map<uint32_t, Operand> deferred_sums_;  // By array; in the serial main rules alone.
    std::vector<Label> break_targets_;
    std::vector<Label> continue_targets_;
};

}  // namespace jitawk::ir
