#include "runtime/partial/folder.h"

namespace jitawk {

Folder::Folder(Context& context, size_t part, Output* lines)
    : summary(context.conversions, context.heap, context.program.image, context.options.chunk_bytes),
      context_(context),
      variables_(context.program.image.part.folded),
      clock_(Moment{part} << kMomentPartShift),
      scalar_rows_(variables_.size()),
      batches_(variables_.size()),
      is_assigned_(variables_.size()),
      lines_(context.program.image.part.has_guarded_prints ? nullptr : lines) {
    text_.open({}, {}, ~size_t{0});
    context.serial->folder = this;
}

FoldedStep& Folder::add_to_arm(size_t variable, Key key, Effect effect, Value operand) {
    arm_.changes.push_back({{static_cast<uint32_t>(variable), summary.subscripts_of(variable, key)},
                            {effect, now(), Owned(context_.heap, context_.heap.keep(operand))}});
    return arm_.changes.back().step;
}

[[gnu::always_inline]] inline void Folder::add_to_row(size_t variable, Summary::Row& row, double addend) {
    if (!Summary::try_to_add(row, addend)) summary.add(variable, row, addend, now());
}

void Folder::add_now(size_t variable, Key key, double addend) {
    if (test_) return add_to_arm(variable, key, kSum, {}).sum.add(addend);
    Summary::Row& row = summary.find(variable, key);
    if (variables_[variable].depth == 0) scalar_rows_[variable] = &row;
    add_to_row(variable, row, addend);
}

void Folder::add_batch(size_t variable) {
    const std::span batch = batches_[variable].take();
    const RowTable& rows = summary.rows(variable);
    std::array<uint32_t, SumBatch::kCapacity> hashes;
    for (size_t index = 0; index < batch.size(); ++index) hashes[index] = rows.hash(batch[index].key);
    if (!rows.fits_cache()) rows.prefetch_all(std::span(hashes).first(batch.size()));
    for (size_t index = 0; const auto& [key, addend] : batch)
        add_to_row(variable, summary.find(variable, key, hashes[index++]), addend);
}

void Folder::change(size_t variable, Key key, Effect effect, Value operand) {
    if (test_) {
        add_to_arm(variable, key, effect, operand);
        return;
    }
    const Moment moment = now();
    Summary::Row& row = summary.find(variable, key);
    if (effect == kAssign) return summary.assign(variable, row, operand, moment);
    Summary::Edit(summary, variable, row, moment).history().add(effect, operand, moment);
}

// The rules leave the variable itself as it was.
Value Folder::value_at_start(size_t variable, Key key) const {
    Value value = context_.globals.value_of(variables_[variable].slot);
    std::string_view path = variables_[variable].has_paths ? key.long_text() : "";
    for (uint32_t level = 0; level < variables_[variable].depth; ++level) {
        value = is_array(value) ? value.as<Array>()->get(path.empty() ? key : take_key(path))
                                : Value::of_kind(Kind::Absent);
    }
    return value.kind() == Kind::Array ? Value() : value;
}

bool Folder::begin_test(size_t variable, Key key, Effect effect, Value operand) {
    Summary::Row& row = summary.find(variable, key);
    if (is_first_test(effect) && Summary::creation_of(row) != kNever) {
        if (effect == kCountFirst) add_to_row(variable, row, 1);
        return false;
    }
    const Moment before = now();
    const Moment moment = now();
    FoldedStep* step = test_.emplace(summary, variable, row, moment).edit.history().add(effect, operand, moment);
    if (step == nullptr) {
        test_.reset();
        return false;
    }
    if (variables_[variable].keeps_only_best) {
        step->flags |= FoldedStep::kIsReplaceable;
        if (is_met(context_.conversions, effect, operand, value_at_start(variable, key)))
            step->flags |= FoldedStep::kHoldsAtStart;
    }
    if (context_.program.image.part.has_guarded_prints) keep_printed_text(before);
    test_->step = step;
    test_->arm = &step->if_true;
    tested_subscripts_ = summary.subscripts_of(variable, key);
    return true;
}

void Folder::end_arm() {
    if (context_.program.image.part.has_guarded_prints) keep_printed_text(now());
    *test_->arm = write_arm(arm_, test_->step->moment, tested_subscripts_);
    arm_.changes.clear();
    arm_.printed.clear();
}

void Folder::begin_other_arm() {
    if (!test_) return;
    end_arm();
    test_->arm = &test_->step->if_false;
}

void Folder::end_test() {
    if (!test_) return;
    end_arm();
    test_.reset();
}

// Even a statement that prints nothing creates its file, or starts its command.
void Folder::keep_printed_text(Moment moment) {
    if (text_.empty() && name_.empty()) return;
    (test_ && test_->arm != nullptr ? arm_.printed : printed)
        .push_back({moment, how_, std::exchange(name_, {}), std::string(text_.view())});
    text_.clear();
}

Output& Folder::output(Redirection how, std::string_view name) {
    if (name.empty() && lines_ != nullptr) return *lines_;
    if (name != name_ || (how != how_ && !name.empty())) {
        keep_printed_text(now());
        how_ = how;
        name_ = name;
    }
    return text_;
}

void Folder::finish() {
    keep_printed_text(now());
    for (size_t variable = 0; variable < variables_.size(); ++variable) {
        add_batch(variable);
        if (is_assigned_[variable] != 0)
            change(variable, kScalarKey, kAssign, context_.globals.value_of(variables_[variable].slot));
    }
}

}  // namespace jitawk
