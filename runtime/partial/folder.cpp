#include "runtime/partial/folder.h"

namespace jitawk {

Folder::Folder(Context& context, size_t part, Output* lines)
    : summary(context.conversions, context.heap, context.program.image),
      context_(context),
      variables_(context.program.image.part.folded),
      clock_(Moment{part} << kMomentPartShift),
      scalar_sums_(variables_.size()),
      is_assigned_(variables_.size()),
      lines_(context.program.image.part.has_guarded_prints ? nullptr : lines) {
    text_.open({}, {}, ~size_t{0});
    context.serial->folder = this;
}

FoldedStep& Folder::add_consequence(size_t variable, Key key, Effect effect, Value operand) {
    FoldedStep step{effect, now(), Owned(context_.heap, context_.heap.keep(operand))};
    return consequences_->changes
        .emplace_back(Change{static_cast<uint32_t>(variable), summary.find_cell(variable, key), std::move(step)})
        .step;
}

void Folder::add_to_element_slowly(size_t variable, Key key, double addend) {
    if (consequences_ != nullptr) return add_consequence(variable, key, kSum, {}).sum.add(addend);
    ExactSum& sum = summary.open_sum(variable, key, now());
    if (variables_[variable].depth == 0) scalar_sums_[variable] = &sum;
    sum.add(addend);
}

void Folder::change(size_t variable, Key key, Effect effect, Value operand) {
    if (consequences_ != nullptr) {
        add_consequence(variable, key, effect, operand);
        return;
    }
    scalar_sums_[variable] = nullptr;
    const Moment moment = now();
    summary.history(variable, summary.find_cell(variable, key), moment).add(effect, operand, moment);
}

// The rules leave the variable itself as it was.
Value Folder::value_at_start(size_t variable, Key key) const {
    Value value = context_.globals.value_of(variables_[variable].slot);
    std::string_view path = variables_[variable].has_paths ? key.long_text() : "";
    for (uint32_t level = 0; level < variables_[variable].depth; ++level) {
        const Value* element = is_array(value) ? value.as<Array>()->find(path.empty() ? key : take_key(path)) : nullptr;
        value = element != nullptr ? *element : Value::of_kind(Kind::Absent);
    }
    return value.kind() == Kind::Array ? Value() : value;
}

bool Folder::begin_test(size_t variable, Key key, Effect effect, Value operand) {
    scalar_sums_[variable] = nullptr;
    const Moment moment = now();
    FoldedStep* step = summary.history(variable, summary.find_cell(variable, key), moment).add(effect, operand, moment);
    if (step == nullptr) return false;
    step->consequences = std::make_unique<Consequences>();
    if (variables_[variable].keeps_only_best) {
        step->flags |= FoldedStep::kIsReplaceable;
        if (is_met(context_.conversions, effect, operand, value_at_start(variable, key)))
            step->flags |= FoldedStep::kHoldsAtStart;
    }
    if (context_.program.image.part.has_guarded_prints) keep_printed_text();
    std::ranges::fill(scalar_sums_, nullptr);
    consequences_ = step->consequences.get();
    return true;
}

void Folder::end_test() {
    if (context_.program.image.part.has_guarded_prints) keep_printed_text();
    consequences_ = nullptr;
}

// Even a statement that prints nothing creates its file, or starts its command.
void Folder::keep_printed_text() {
    if (text_.empty() && name_.empty()) return;
    (consequences_ != nullptr ? consequences_->printed : printed)
        .push_back({now(), how_, std::exchange(name_, {}), std::string(text_.view())});
    text_.clear();
}

Output& Folder::output(Redirection how, std::string_view name) {
    if (name.empty() && lines_ != nullptr) return *lines_;
    if (name != name_ || (how != how_ && !name.empty())) {
        keep_printed_text();
        how_ = how;
        name_ = name;
    }
    return text_;
}

void Folder::finish() {
    keep_printed_text();
    for (size_t variable = 0; variable < variables_.size(); ++variable) {
        if (is_assigned_[variable] != 0)
            change(variable, Summary::scalar_key(), kAssign, context_.globals.value_of(variables_[variable].slot));
    }
}

}  // namespace jitawk
