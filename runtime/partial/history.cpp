#include "runtime/partial/history.h"

#include <cmath>

#include "runtime/value/table_numbers.h"

namespace jitawk {
namespace {

using Ordering = FoldedStep::Ordering;

bool is_empty(Value value) { return value.is_unset() || (value.has_text() && value.size() == 0); }

// An empty value that has been assigned loses to anything, where the condition says so.
Ordering find_ordering(Effect effect, Value operand, std::optional<double> number) {
    if ((effect & kAssign) == kAssign || ((effect & kIfEmpty) != 0 && is_empty(operand))) return Ordering::Odd;
    return !number ? Ordering::Text : std::isnan(*number) ? Ordering::Odd : Ordering::Number;
}

bool is_run(const FoldedStep& step, Effect effect, Ordering ordering) {
    return step.effect == effect && step.ordering == ordering && ordering != Ordering::Odd;
}

}  // namespace

FoldedStep& History::push(Effect effect, Value operand, Moment moment) {
    return steps_.emplace_back(FoldedStep{effect, moment, Owned(heap_, heap_.keep(operand))});
}

ExactSum& History::sum(Moment moment) {
    return !steps_.empty() && steps_.back().effect == kSum ? steps_.back().sum : push(kSum, {}, moment).sum;
}

// A test stays, for the sake of its arms.
FoldedStep* History::assign(Value operand, Moment moment) {
    while (!steps_.empty() && !is_test(steps_.back().effect) && steps_.back().effect != kAssign) steps_.pop_back();
    if (steps_.empty() || steps_.back().effect != kAssign) return &push(kAssign, operand, moment);
    heap_.assign(steps_.back().operand.owner(), operand);
    steps_.back().moment = moment;
    return &steps_.back();
}

// The first of a run stays, since it tells whether the variable is then a number. So does the first that holds at the
// start, since its arm may be what creates their elements, and that sets the order of `for (k in a)`.
void History::drop_outdone_step() {
    if (steps_.size() < 2) return;
    const FoldedStep& last = steps_.back();
    FoldedStep& before = steps_[steps_.size() - 2];
    if (!is_run(before, last.effect, last.ordering)) return;
    const bool is_first_to_hold = last.has(FoldedStep::kHoldsAtStart) && !before.has(FoldedStep::kHoldsAtStart);
    if (is_test(last.effect) && (!last.has(FoldedStep::kIsReplaceable) || is_first_to_hold)) return;
    if (last.ordering == Ordering::Number) before.flags |= FoldedStep::kStandsForMore;
    steps_.pop_back();
}

// After a minimum or maximum, the variable is at least as good as what was offered, so only a better offer can count.
FoldedStep* History::offer(Effect effect, Value operand, Moment moment) {
    const std::optional<double> comparable = as_comparable_number(rules_, operand);
    const double number = comparable.value_or(0);
    const Ordering ordering = find_ordering(effect, operand, comparable);
    if (!steps_.empty() && is_run(steps_.back(), effect, ordering)) {
        FoldedStep& last = steps_.back();
        const unsigned order = number < last.number ? kIfLess : number == last.number ? kIfEqual : kIfGreater;
        const bool do_doubles_tell =
            ordering == Ordering::Number && !(order == kIfEqual && is_beyond_exact_integers(number));
        if (do_doubles_tell ? (effect & order) == 0 : !is_met(rules_, effect, operand, last.operand.get())) {
            if (ordering == Ordering::Number) last.flags |= FoldedStep::kStandsForMore;
            return nullptr;
        }
        drop_outdone_step();
    }
    FoldedStep& step = push(effect, operand, moment);
    step.number = number;
    step.ordering = ordering;
    return &step;
}

FoldedStep* History::add(Effect effect, Value operand, Moment moment) {
    switch (static_cast<unsigned>(effect)) {
    case kAssign: return assign(operand, moment);
    case kCreate: return steps_.empty() ? &push(kCreate, {}, moment) : nullptr;
    case kTestZero:
    case kTestAbsent: return steps_.empty() ? &push(effect, {}, moment) : nullptr;
    case kCountFirst:
        if (steps_.empty()) return &push(effect, {}, moment);
        sum(moment).add(1);
        return nullptr;
    case kAppend: {
        if (steps_.empty() || steps_.back().effect != kAppend) return &push(kAppend, operand, moment);
        Value& text = steps_.back().operand.owner();
        text = heap_.append({text}, {operand});
        return nullptr;
    }
    default: return offer(effect, operand, moment);
    }
}

bool History::append(FoldedStep& step) {
    if (step.effect == kSum) {
        sum(step.moment).add(step.sum);
        return true;
    }
    FoldedStep* kept = add(step.effect, step.operand.get(), step.moment);
    if (kept == nullptr) return !is_test(step.effect);
    kept->flags = step.flags;
    kept->if_true = std::move(step.if_true);
    kept->if_false = std::move(step.if_false);
    return true;
}

bool History::insert(FoldedStep& step) {
    auto first_later = steps_.end();
    while (first_later != steps_.begin() && first_later[-1].moment > step.moment) --first_later;
    std::vector<FoldedStep> later(std::make_move_iterator(first_later), std::make_move_iterator(steps_.end()));
    steps_.erase(first_later, steps_.end());
    const bool is_taken = append(step);
    // Folding them into it would leave no place for a further step between the two.
    std::ranges::move(later, std::back_inserter(steps_));
    return is_taken;
}

void rank(Conversions& rules, FoldedStep& step) {
    if (!has_operand(step.effect) || step.effect == kAssign || step.effect == kAppend) return;
    const std::optional<double> comparable = as_comparable_number(rules, step.operand.get());
    step.number = comparable.value_or(0);
    step.ordering = find_ordering(step.effect, step.operand.get(), comparable);
}

// As text, a number is not empty, and begins with a digit, a sign, a point or a space.
bool can_leave_out_numbers(Conversions& rules, Effect effect, Value current) {
    if (const std::optional<double> number = as_comparable_number(rules, current)) return !std::isnan(*number);
    if (current.size() == 0) return (effect & (kIfGreater | kIfEmpty)) == 0;
    return (effect & kIfLess) == 0 && !rules.collates && static_cast<uint8_t>(*current.data()) > '9';
}

}  // namespace jitawk
