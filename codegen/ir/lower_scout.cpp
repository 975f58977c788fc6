// The unit that prefetches what the coming records will look up. See codegen/analysis/scouting.h.
#include "codegen/ir/lowerer.h"

namespace jitawk::ir {
namespace {

void list_lookups(std::span<const ScoutStep> steps, std::vector<const ScoutStep*>& lookups) {
    for (const ScoutStep& step : steps) {
        if (step.kind == ScoutStep::Kind::LookUp) lookups.push_back(&step);
        list_lookups(step.first, lookups);
        list_lookups(step.second, lookups);
    }
}

}  // namespace

// Columns, shards, and sums that wait in a batch do their own prefetching.
bool Lowerer::is_worth_scouting(const Expression& lookup) const {
    const uint32_t array = lookup[0].symbol;
    if (!program_.variables[array].is_global()) return false;
    if (shared_table_of(lookup).exists() && suits_key_column(lookup.operands.subspan(1), context_.options))
        return false;
    if (threads_ != nullptr) return threads_->is(array, Sharing::ReadOnly);
    if (!is_logged(array)) return !deferred_sums_.contains(array);
    const FoldedVariable& folded = context_.analysis.distribution->histories.of.at(array);
    return folded.depth == 1 && !folded.has_paths && !folded.can_wait;
}

void Lowerer::call_scout(std::span<const Statement* const> rules) {
    if (!uses(Optimisation::Prefetch) || context_.options.big_numbers) return;
    const ScoutPlan plan = plan_scout(program_, shapes_, types_, rules,
                                      [&](const Expression& lookup) { return is_worth_scouting(lookup); });
    if (plan.steps.empty()) return;
    const Variant variant{.thread = thread_, .suffix = variant_.suffix, .log_targets = variant_.log_targets};
    module_.module.units.push_back(Lowerer(context_, variant, "scout", Type::Integer, code_.line).scout(plan));
    const Label done = code_.new_label();
    code_.branch(Op::is_scouting_due, {}, false, done);
    code_.call(static_cast<uint32_t>(module_.module.units.size() - 1), Type::Integer, {});
    code_.place(done);
}

Unit Lowerer::scout(const ScoutPlan& plan) {
    is_scouting_ = code_.guesses_numbers = true;
    const std::vector<Operand> real_variables = context_.variables;
    std::vector<const ScoutStep*> lookups;
    list_lookups(plan.steps, lookups);
    const Operand has_any = code_.add_register(Type::Integer);
    for (const ScoutStep* lookup : lookups) choose_whether_to_prefetch(*lookup, has_any);
    code_.branch(Op::equal_integers, {has_any, integer(0)}, true, exit_);
    code_.branch(Op::begin_scouting, {integer(plan.reads_fields ? 1 : 0)}, false, exit_);
    for (const uint32_t variable : plan.variables) {
        // One that is always text when it is read may still be unset now.
        const Operand real = real_variables[variable];
        declare_local(variable);
        store_variable(variable, real.type == Type::Text ? real.as(Type::Value) : real);
    }
    const Label done = code_.new_label();
    const Label head = next_record_.emplace(code_.begin_loop());
    code_.branch(Op::next_coming_record, {}, false, done);
    break_targets_.push_back(done);
    scout_steps(plan.steps);
    code_.jump(head);
    code_.end_loop();
    code_.place(done);
    for (const ScoutStep* lookup : lookups)
        emit_for_table(*lookup, Op::finish_look_ahead, Op::finish_look_ahead_in_summary);
    code_.place(exit_);
    context_.variables = real_variables;
    return code_.finish();
}

void Lowerer::choose_whether_to_prefetch(const ScoutStep& lookup, Operand has_any) {
    const uint32_t array = variable_of(*lookup.expression);
    const Label end = code_.new_label();
    const Prefetching prefetching =
        prefetchings_[&lookup] = {code_.add_register(Type::Integer), site(GlobalSlot::Role::LookAhead)};
    code_.branch(is_in_summary(array) ? Op::is_summary_large : Op::is_table_large, {table_of(array)}, false, end);
    if (lookup.earlier_array != ast::kNone && !is_in_summary(array) && !is_in_summary(lookup.earlier_array)) {
        const Label needed = code_.new_label();
        code_.branch(Op::is_table_large, {table_of(lookup.earlier_array)}, false, needed);
        code_.branch(Op::share_table, {table_of(array), table_of(lookup.earlier_array)}, true, end);
        code_.place(needed);
    }
    code_.move(prefetching.is_on, integer(1));
    code_.move(has_any, integer(1));
    code_.place(end);
}

bool Lowerer::is_in_summary(uint32_t array) const {
    return !variant_.log_targets.empty() && variant_.log_targets[array] != ast::kNone;
}

Operand Lowerer::table_of(uint32_t array) {
    return is_in_summary(array) ? integer(variant_.log_targets[array]) : context_.variables[array];
}

// With the key, if the operation takes one.
void Lowerer::emit_for_table(const ScoutStep& lookup, Op for_array, Op for_summary) {
    const uint32_t array = variable_of(*lookup.expression);
    const Op op = is_in_summary(array) ? for_summary : for_array;
    const Prefetching& prefetching = prefetchings_.at(&lookup);
    const Label end = code_.new_label();
    begin_statement(lookup.expression->position.line);
    code_.branch(Op::equal_integers, {prefetching.is_on, integer(0)}, true, end);
    const bool takes_key = signature_of(op).operand_count > 2;
    code_.emit(op, {prefetching.site, table_of(array),
                    takes_key ? key(subscript(lookup.expression->operands.subspan(1))) : Operand()});
    code_.place(end);
}

void Lowerer::scout_steps(std::span<const ScoutStep> steps) {
    using enum ScoutStep::Kind;
    for (const ScoutStep& step : steps) {
        code_.begin_statement();
        switch (step.kind) {
        case LookUp: emit_for_table(step, Op::look_ahead, Op::look_ahead_in_summary); break;
        case Assign: discard(*step.expression); break;
        case If: scout_choice(step); break;
        case Loop: scout_loop(step); break;
        case Next: code_.jump(next_record_.value_or(exit_)); break;
        case Break: code_.jump(break_targets_.back()); break;
        case Continue: code_.jump(continue_targets_.back()); break;
        }
    }
}

void Lowerer::scout_choice(const ScoutStep& choice) {
    const Label otherwise = code_.new_label();
    const Label end = code_.new_label();
    branch(*choice.expression, false, otherwise);
    scout_steps(choice.first);
    code_.jump(end);
    code_.place(otherwise);
    scout_steps(choice.second);
    code_.place(end);
}

void Lowerer::scout_loop(const ScoutStep& loop) {
    const Label head = code_.begin_loop();
    code_.branch(Op::may_scout_on, {}, false, break_targets_.front());
    break_targets_.push_back(code_.new_label());
    continue_targets_.push_back(code_.new_label());
    branch(*loop.expression, false, break_targets_.back());
    scout_steps(loop.first);
    code_.place(continue_targets_.back());
    scout_steps(loop.second);
    code_.jump(head);
    code_.end_loop();
    code_.place(break_targets_.back());
    break_targets_.pop_back();
    continue_targets_.pop_back();
}

Operand Lowerer::load_coming(const Place& place) {
    const Expression& target = place.target;
    if (target.is(Kind::Variable)) return context_.variables[target.symbol];
    if (target.is_column()) return code_.emit(Op::coming_column, {integer(target[0].symbol)});
    if (target.is(Kind::Field)) return code_.emit(Op::coming_field, {place.index});
    if (target.is_special(Special::NF)) return code_.emit(Op::coming_field_count);
    const Operand present = load_special(static_cast<Special>(target.symbol));
    return present.type == Type::Integer ? code_.emit(Op::add_integers, {present, code_.emit(Op::records_ahead)})
                                         : present;
}

}  // namespace jitawk::ir
