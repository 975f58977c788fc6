#include "runtime/parallel/committer.h"

#include "runtime/ops/text.h"
#include "runtime/ops/variables.h"

namespace jitawk {

Committer::Committer(Context& context, size_t worker_count)
    : context_(context), maps_(worker_count, std::vector<CellMap>(context.program.image.logged_slots.size())) {}

bool Committer::commit(const Chunk& chunk) {
    const auto is_ready = [&](const OutputSegment& segment) { return segment.name.empty() || context_.streams.is_open(segment.how, segment.name); };
    if (!std::ranges::all_of(chunk.segments, is_ready)) return false;
    write_output(chunk);
    const ProgramImage& image = context_.program.image;
    for (size_t target = 0; target < chunk.logs.size(); ++target) {
        const uint32_t slot = image.logged_slots[target];
        if (image.globals[slot].role == GlobalSlot::Role::Array) {
            replay_on_array(chunk, chunk.logs[target], *context_.globals.slots()[slot].as<Array>(), maps_[chunk.worker][target]);
        } else {
            replay_on_scalar(chunk, chunk.logs[target], slot);
        }
    }
    context_.record_number += static_cast<int64_t>(chunk.record_count);
    context_.file_record_number += static_cast<int64_t>(chunk.record_count);
    return true;
}

void Committer::write_output(const Chunk& chunk) {
    Output* output = &context_.standard_output;
    size_t start = 0;
    for (const OutputSegment& segment : chunk.segments) {
        output->write(context_, chunk.output.view().substr(start, segment.start - start));
        start = segment.start;
        output = segment.name.empty() ? &context_.standard_output : &context_.streams.output(segment.how, segment.name);
    }
    output->write(context_, chunk.output.view().substr(start));
}

[[gnu::noinline]] void Committer::apply(const Chunk& chunk, const LogEntry& entry, Value& cell) {
    Value operand{entry.operand, static_cast<uint64_t>(entry.kind)};
    if (operand.has_text()) operand = Text::view_of(chunk.texts.view().substr(entry.operand >> 32, static_cast<uint32_t>(entry.operand)), entry.kind);
    const Value current = ops::outside_value(context_, cell);
    bool is_assigned = false;
    switch (entry.effect) {
    case Effect::Sum: context_.heap.assign(cell, Value::number(to_number(context_, cell) + operand.as_number())); break;
    case Effect::Subtract: context_.heap.assign(cell, Value::number(to_number(context_, cell) - operand.as_number())); break;
    case Effect::Append: cell = ops::append(context_, cell, {operand}); break;
    case Effect::Assign: is_assigned = true; break;
    case Effect::IfLess: is_assigned = ops::less_values(context_, operand, current); break;
    case Effect::IfLessOrEqual: is_assigned = ops::less_equal_values(context_, operand, current); break;
    case Effect::IfGreater: is_assigned = ops::less_values(context_, current, operand); break;
    case Effect::IfGreaterOrEqual: is_assigned = ops::less_equal_values(context_, current, operand); break;
    }
    if (is_assigned) context_.heap.assign(cell, operand);
}

void Committer::replay_on_scalar(const Chunk& chunk, const VariableLog& log, uint32_t slot) {
    Value& cell = context_.globals.slots()[slot];
    const bool is_integer = context_.program.image.globals[slot].role == GlobalSlot::Role::UnboxedInteger;
    if (is_integer) cell = Value::number(static_cast<double>(static_cast<int64_t>(cell.payload)));
    for (auto entry = log.entries.begin(); entry != log.entries.end();) {
        if (entry->effect != Effect::Sum || !cell.has_number()) {
            apply(chunk, *entry++, cell);
            continue;
        }
        double sum = cell.as_number();
        for (; entry != log.entries.end() && entry->effect == Effect::Sum; ++entry) sum += std::bit_cast<double>(entry->operand);
        cell = Value::number(sum);
    }
    if (is_integer) cell.payload = static_cast<uint64_t>(static_cast<int64_t>(cell.as_number()));
}

void Committer::replay_on_array(const Chunk& chunk, const VariableLog& log, Array& array, CellMap& map) {
    // A key that is new to the array is new to the worker too, so elements appear in serial order.
    for (const Key key : log.new_keys) {
        map.keys.push_back(key);
        map.cells.push_back(&array.at(key));
    }
    if (std::exchange(map.layout, array.layout()) != array.layout()) std::ranges::fill(map.cells, nullptr);
    for (const LogEntry& entry : log.entries) {
        Value*& cell = map.cells[entry.cell];
        if (cell == nullptr) cell = array.find(map.keys[entry.cell]);
        if (entry.effect == Effect::Sum && cell->has_number()) [[likely]] {
            *cell = Value::number(cell->as_number() + std::bit_cast<double>(entry.operand));
        } else {
            apply(chunk, entry, *cell);
        }
    }
}

}  // namespace jitawk
