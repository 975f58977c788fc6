#include "runtime/partial/settle.h"

#include <numeric>

#include "runtime/ops/text.h"
#include "runtime/ops/variables.h"

namespace jitawk {
namespace {

// Nothing but its own tests' consequences changes a variable that is tested. So those variables come first, and tell
// which consequences join the others' histories.
class Settler {
public:
    Settler(Context& context, Summary& summary, std::vector<Printed> printed)
        : context_(context),
          summary_(summary),
          variables_(context.program.image.part.folded),
          printed_(std::move(printed)) {}

    std::vector<Printed> run() {
        settle_variables(true);
        std::ranges::sort(changes_, {}, [](const Change* change) { return change->step.moment; });
        for (Change* change : changes_) add_to_history(*change);
        settle_variables(false);
        std::ranges::sort(printed_, {}, &Printed::moment);
        return std::move(printed_);
    }

private:
    void settle_variables(bool are_tested) {
        for (variable_ = 0; variable_ < variables_.size(); ++variable_) {
            if (variables_[variable_].is_tested != are_tested) continue;
            const std::span<Summary::Cell> cells = summary_.cells(variable_);
            std::vector<uint32_t> order(cells.size());
            std::iota(order.begin(), order.end(), 0);
            std::erase_if(order, [&](uint32_t cell) { return cells[cell].created == kNever; });
            std::ranges::sort(order, {}, [&](uint32_t cell) { return cells[cell].created; });
            for (const uint32_t cell : order) settle_cell(summary_.key_of(variable_, cell), cells[cell].steps);
        }
    }

    // The analysis lets a consequence share a variable only with sums, where order is nothing, or with assignments.
    void add_to_history(Change& change) {
        const std::vector<FoldedStep>& steps = summary_.cells(change.variable)[change.cell].steps;
        const bool is_overwritten =
            !steps.empty() && steps.back().effect == kAssign && steps.back().moment > change.step.moment;
        History history = summary_.history(change.variable, change.cell, change.step.moment);
        if (!is_overwritten) history.add(std::move(change.step));
    }

    [[noreturn]] void fail(std::string_view problem) {
        context_.fail(concat(in_quotes(context_.program.image.globals[variables_[variable_].slot].text), ' ', problem));
    }

    // A new element is Absent. A path's subarrays are made if need be.
    Value& find_element(Array& outer, Key key) {
        constexpr std::string_view kMixed = "has an element that is used both as a scalar and as an array";
        Array* level = &outer;
        std::string_view path = variables_[variable_].has_paths ? key.long_text() : "";
        if (!path.empty()) key = take_key(path);
        for (; !path.empty(); key = take_key(path)) {
            const Value* element = level->find(key);
            if (element != nullptr && element->kind() != Kind::Untyped && !is_array(*element)) fail(kMixed);
            level = &level->subarray_at(key);
        }
        const size_t size = level->size();
        Value& cell = level->at(key);
        if (cell.kind() >= Kind::Array) fail(kMixed);
        return level->size() > size ? cell = Value::of_kind(Kind::Absent) : cell;
    }

    void settle_cell(Key key, std::vector<FoldedStep>& steps) {
        const uint32_t slot = variables_[variable_].slot;
        Array* array = context_.globals.array_at(slot);
        Value& cell = array != nullptr ? find_element(*array, key) : context_.globals.box(slot);
        for (FoldedStep& step : steps) apply(step, cell);
        if (array == nullptr) context_.globals.unbox(slot);
    }

    // Returns whether a test holds.
    bool change(FoldedStep& step, Value& cell) {
        const Value before = ops::outside_value(context_, cell);
        if (cell.kind() == Kind::Absent) cell = {};
        switch (step.effect) {
        case kSum:
            step.sum.add(to_number(context_.conversions, cell));
            context_.heap.assign(cell, Value::number(step.sum.rounded()));
            return false;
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
        if (variables_[variable_].has_paths && cell.kind() == Kind::Untyped && step.effect != (kTest | kIfAbsent))
            cell = Value::of_kind(Kind::Unassigned);
        return holds && is_test(step.effect);
    }

    void apply(FoldedStep& step, Value& cell) {
        if (change(step, cell)) {
            for (Change& consequence : step.consequences->changes) {
                if (consequence.variable == variable_) {
                    change(consequence.step, cell);
                } else {
                    changes_.push_back(&consequence);
                }
            }
            std::ranges::move(step.consequences->printed, std::back_inserter(printed_));
        }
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
    std::vector<Change*> changes_;  // Those whose tests held.
    size_t variable_ = 0;
};

}  // namespace

std::vector<Printed> settle(Context& context, Summary& summary, std::vector<Printed> printed) {
    return Settler(context, summary, std::move(printed)).run();
}

}  // namespace jitawk
