#include "runtime/parallel/shift.h"

#include "runtime/parallel/settings_check.h"

namespace jitawk {

Shift::Shift(Context& serial, const PlanImage& plan, size_t jobs, std::vector<uint8_t> combines)
    : serial(serial),
      model(serial.program, nullptr, nullptr),
      plan(plan),
      threads(jobs),
      combines(std::move(combines)),
      own_slots(serial.program.image.globals.size()) {
    constexpr size_t kMostCopiedElements = 256;
    copy_settings(model, serial);
    for (size_t slot = 0; slot < own_slots.size(); ++slot) {
        if (const Array* array = serial.globals.array_at(slot)) array->table().finish_index();
    }
    std::ranges::copy_if(plan.guessed, std::back_inserter(guessed), [&](uint32_t slot) {
        const Array* array = serial.globals.array_at(slot);
        return array == nullptr || array->size() <= kMostCopiedElements;
    });
    const auto own = [&](std::span<const uint32_t> slots) {
        for (const uint32_t slot : slots) own_slots[slot] = true;
    };
    own(plan.private_arrays);
    own(guessed);
    own(plan.counted);
    for (const FamilyImage& family : plan.families) own(family.wholes);
    for (const LastValueImage& last : plan.last_values) own(std::array{last.slot, last.flag});
}

void copy_settings(Context& target, const Context& source) {
    target.environment = source.environment;
    target.procinfo = source.procinfo;
    target.phase = Phase::Main;
    target.errors.share_warnings_of(source.errors);
    target.regex_cache.share_warnings_of(source.regex_cache);
    adopt_settings(target, source);
    target.input.header = source.input.header;
    target.conversions.stored_marks = source.conversions.stored_marks;
    if (target.options.header) target.input.header.apply_to(target);
    target.tables.follow(source.tables);
    if constexpr (checks::kEnabled) check_same_settings(target, source);
}

}  // namespace jitawk
