// Updates of lasting variables, as the parts of a job make them.
#include "codegen/ir/lowerer.h"

namespace jitawk::ir {

bool Lowerer::is_logged(uint32_t variable) const {
    return plan_ != nullptr && variant_.log_targets[variable] != ast::kNone;
}

void Lowerer::log_last_value(uint32_t variable) { code_.emit(Op::fold_last_value, {log_action(variable, kAssign)}); }

// Every part repeats the file statements, so they all create the same elements there.
std::optional<Op> Lowerer::choose_careful_read(const Expression& element) const {
    if (may_be_shared(element))
        return threads_->is_watched_class[shapes_.class_of[element[0].symbol]] ? Op::shared_element
                                                                               : Op::unwatched_element;
    if (plan_ == nullptr) return std::nullopt;
    const uint32_t group = shapes_.class_of[element[0].symbol];
    const bool is_shared = plan_->is_shared_class[group];
    const bool is_repeated = is_in_file_statement_ && plan_->sharing[element[0].symbol] == PartSharing::SetPerFile;
    const bool matters =
        context_.analysis.distribution->is_watched_class[group] && (is_guarded_ || (is_shared && !is_repeated));
    return matters ? std::optional(Op::existing_element) : std::nullopt;
}

Operand Lowerer::log_action(uint32_t variable, Effect effect) {
    return integer(jitawk::log_action(variant_.log_targets[variable], effect));
}

void Lowerer::write_path(Operand path, const Expression& element) {
    if (element[0].is(Kind::Element)) write_path(path, element[0]);
    code_.emit(Op::write_key, {path, key(subscript(element.operands.subspan(1)))});
}

Operand Lowerer::logged_key(const Expression& element) {
    if (!shapes_.is_flexible(element)) return key(subscript(element.operands.subspan(1)));
    const Operand path = code_.scratch();
    code_.emit(Op::start_text, {path});
    write_path(path, element);
    return key(code_.emit(Op::finish_text, {path}));
}

// The action, an element's key, and the operand.
std::vector<Operand> Lowerer::log_operands(const Update& update) {
    const Expression& target = *update.target;
    const uint32_t variable = variable_of(target);
    const Effect effect = update.effect;
    Operand action = log_action(variable, effect);
    if (update.override != nullptr) {
        const Label chosen = code_.new_label();
        action = code_.temporary(Type::Integer);
        code_.move(action, log_action(variable, static_cast<Effect>(kAssign | (effect & kTest))));
        branch(*update.override, true, chosen);
        code_.move(action, log_action(variable, effect));
        code_.place(chosen);
    }
    const Operand operand = update.operands.empty() ? module_.number(update.step)
                            : effect == kAppend     ? concatenate(values(update.operands))
                                                    : value_before(*update.operands[0], target.operands,
                                                               is_sum(effect) ? Type::Number : Type::None);
    if (!target.is(Kind::Element)) return {action, operand};
    return {action, logged_key(target), operand};
}

void Lowerer::log_update(const Update& update) {
    const std::vector<Operand> operands = log_operands(update);
    if (update.target->is(Kind::Element)) {
        code_.emit(Op::fold_element, {operands[0], operands[1], operands[2]});
    } else {
        code_.emit(Op::fold_scalar, {operands[0], operands[1]});
    }
}

void Lowerer::log_guarded(const Guard& guarded) {
    const Label otherwise = code_.new_label();
    const std::vector<Operand> operands = log_operands(guarded.test);
    if (guarded.test.target->is(Kind::Element)) {
        code_.branch(Op::fold_element_test, {operands[0], operands[1], operands[2]}, false, otherwise);
    } else {
        code_.branch(Op::fold_scalar_test, {operands[0], operands[1]}, false, otherwise);
    }
    code_.release_holders();
    const size_t holders = code_.holder_count();
    is_guarded_ = true;
    if (guarded.if_true != nullptr) statement(*guarded.if_true);
    code_.emit(guarded.if_false != nullptr ? Op::begin_other_arm : Op::end_folded_test);
    code_.place(otherwise);
    code_.release_holders(0, holders);
    if (guarded.if_false != nullptr) {
        statement(*guarded.if_false);
        code_.emit(Op::end_folded_test);
    }
    is_guarded_ = false;
}

}  // namespace jitawk::ir
