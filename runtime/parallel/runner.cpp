#include "runtime/parallel/runner.h"

namespace jitawk {

Runner::Runner(const Shift& shift, HeapStock* stock)
    : context(shift.serial.program, nullptr, nullptr, stock), shift(shift) {
    copy_settings(context, shift.model);
    context.globals.borrow_from(shift.serial.globals, shift.own_slots);
    context.worker = this;
}

bool Runner::attempt(Attempt terms, const std::function<void()>& work) {
    terms_ = terms;
    checks_on_record_ = 0;
    context.stack_limit = terms.stack_limit;
    const ShortageScope scope([this] { abandon_chunk(); }, terms.largest_block);
    return escape_.run(work);
}

void Runner::abandon(Stop reason) {
    stop = reason;
    escape_.leave();
}

void Runner::check_progress() {
    constexpr uint32_t kMostChecksOnRecord = 8192;
    steps_until_check_ = kStepsPerCheck;
    const bool has_moved = std::exchange(checked_record_, context.record_number) != context.record_number;
    checks_on_record_ = has_moved ? 0 : checks_on_record_ + 1;
    if (shift.first_given_up->load(std::memory_order_relaxed) <= terms_.chunk) abandon_chunk();
    if (terms_.is_speculative && checks_on_record_ > kMostChecksOnRecord) abandon({Stop::Cause::Stuck});
}

}  // namespace jitawk
