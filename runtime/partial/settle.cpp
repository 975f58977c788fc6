#include "runtime/partial/settle.h"

#include "runtime/ops/text.h"
#include "runtime/ops/variables.h"

namespace jitawk {
namespace {

// No other variable's test changes a variable that is tested. So those variables come first, and tell
// which arms' changes join the others' histories.
class Settler {
public:
    Settler(Context& context, Summary& summary, std::vector<Printed> printed)
        : context_(context),
          summary_(summary),
          variables_(context.program.image.part.folded),
          printed_(std::move(printed)) {}

    std::vector<Printed> run() {
        settle_variables(true);
        std::ranges::sort(changes_, {}, [](const Arm::Change& change) { return change.step.moment; });
        for (Arm::Change& change : changes_) summary_.make(change);
        settle_variables(false);
        std::ranges::sort(printed_, {}, &Printed::moment);
        return std::move(printed_);
    }

private:
    static constexpr std::string_view kMixed = "has an element that is used both as a scalar and as an array";

    void settle_variables(bool are_tested) {
        for (variable_ = 0; variable_ < variables_.size(); ++variable_) {
            if (summary_.is_tested(variable_) != are_tested) continue;
            const RowTable& rows = summary_.rows(variable_);
            std::vector<std::pair<Moment, uint32_t>> order;
            order.reserve(rows.size());
            for (uint32_t row = 0; row < rows.size(); ++row) order.emplace_back(Summary::creation_of(rows[row]), row);
            std::ranges::sort(order);
            for (const auto [created, row] : order) {
                if (created == kNever) break;
                std::swap(steps_, Summary::Edit(summary_, variable_, rows[row], created).steps());
                settle_place(rows[row].key);
                steps_.clear();
            }
        }
    }

    [[noreturn]] void fail(std::string_view problem) {
        context_.fail(concat(in_quotes(context_.program.image.globals[variables_[variable_].slot].text), ' ', problem));
    }

    // Makes a path's subarrays if need be, and leaves the last key in `key`.
    Array& find_innermost(Array& outer, Key& key) {
        Array* level = &outer;
        std::string_view path = variables_[variable_].has_paths ? key.long_text() : "";
        if (!path.empty()) key = take_key(path);
        for (; !path.empty(); key = take_key(path)) {
            const Value* element = level->find(key);
            if (element != nullptr && element->kind() != Kind::Untyped && !is_array(*element)) fail(kMixed);
            level = &level->subarray_at(key);
        }
        return *level;
    }

    void settle_place(Key key) {
        const uint32_t slot = variables_[variable_].slot;
        if (Array* outer = context_.globals.array_at(slot)) {
            Key last = key;
            Array& array = find_innermost(*outer, last);
            Value element = context_.heap.keep(array.get(last));
            if (element.kind() >= Kind::Array && element.kind() != Kind::Absent) fail(kMixed);
            settle_cell(key, element);
            return array.put(last, element.kind() == Kind::Absent ? Value() : element);
        }
        settle_cell(key, context_.globals.box(slot));
        context_.globals.unbox(slot);
    }

    // A new element is Absent.
    void settle_cell(Key key, Value& cell) {
        if (variables_[variable_].is_tested_for_zero && cell.kind() != Kind::Absent &&
            !(as_comparable_number(context_.conversions, cell).value_or(-1) >= 0))
            fail("starts as text or below zero, so the parts could not tell when it would be zero");
        sum_.reset();
        for (FoldedStep& step : steps_) apply(step, key, cell);
    }

    // Returns whether a test holds.
    bool change(FoldedStep& step, Value& cell) {
        const Value before = ops::outside_value(context_, cell);
        if (cell.kind() == Kind::Absent) cell = {};
        if (step.effect != kSum) sum_.reset();
        switch (step.effect) {
        case kSum:
            if (!sum_) sum_.emplace().add(to_number(context_.conversions, cell));
            sum_->add(step.sum);
            context_.heap.assign(cell, Value::number(sum_->rounded()));
            return false;
        case kTestZero: return to_number(context_.conversions, cell) == 0;
        case kAppend: cell = ops::append(context_, cell, step.operand.text()); return false;
        case kCreate: return false;
        case kCountFirst: {
            const double count = to_number(context_.conversions, cell);
            if (count < 0) fail("starts below zero, so the parts could not tell when it would be zero");
            context_.heap.assign(cell, Value::number(count + 1));
            return count == 0;
        }
        default: break;
        }
        const bool holds = is_met(context_.conversions, step.effect, step.operand.get(), before);
        if (holds && !is_test(step.effect)) context_.heap.assign(cell, step.operand.get());
        // Where it could have become an array, it has now been used as a scalar.
        if (variables_[variable_].has_paths && cell.kind() == Kind::Untyped && step.effect != kTestAbsent)
            cell = Value::of_kind(Kind::Unassigned);
        return holds && is_test(step.effect);
    }

    // The order of sums is nothing, so they need not wait to be sorted.
    void follow(Arm arm, Value& cell) {
        for (Arm::Change& consequence : arm.changes) {
            if (consequence.place.variable == variable_) {
                change(consequence.step, cell);
            } else if (variables_[consequence.place.variable].has_only_sums) {
                summary_.make(consequence);
            } else {
                changes_.push_back(std::move(consequence));
            }
        }
        std::ranges::move(arm.printed, std::back_inserter(printed_));
    }

    void apply(FoldedStep& step, Key key, Value& cell) {
        const bool holds = change(step, cell);
        if (is_test(step.effect))
            follow(summary_.read_arm(holds ? step.if_true : step.if_false, step, variable_, key), cell);
        if (step.has(FoldedStep::kStandsForMore) &&
            !can_leave_out_numbers(context_.conversions, step.effect, ops::outside_value(context_, cell))) {
            fail(concat("holds ", in_quotes(to_string(context_.conversions, cell)),
                        " and is compared with numbers, so the result depends on every record's order; compare x + 0"));
        }
    }

    Context& context_;
    Summary& summary_;
    const std::vector<FoldedVariable>& variables_;
    std::vector<Printed> printed_;
    std::vector<Arm::Change> changes_;  // Those that the tests have chosen.
    std::vector<FoldedStep> steps_;     // Of the cell that is being settled.
    std::optional<ExactSum> sum_;       // What it holds, before rounding.
    size_t variable_ = 0;
};

}  // namespace

std::vector<Printed> settle(Context& context, Summary& summary, std::vector<Printed> printed) {
    return Settler(context, summary, std::move(printed)).run();
}

}  // namespace jitawk
