#include "runtime/parallel/committer.h"

#include "runtime/ops/text.h"
#include "runtime/ops/variables.h"

namespace jitawk {
namespace {

// One addition does for many only while every step is exact.
double count_up(double start, double count) {
    if (std::abs(start) < 0x1p52 && static_cast<double>(static_cast<int64_t>(start)) == start) [[likely]]
        return start + count;
    for (auto left = static_cast<int64_t>(count); left > 0; --left) start += 1;
    return start;
}

}  // namespace

Committer::Committer(Context& context, size_t worker_count)
    : context_(context), maps_(worker_count, std::vector<CellMap>(context.program.image.logged_slots.size())) {}

bool Committer::commit(const Chunk& chunk) {
    const auto is_ready = [&](const OutputSegment& segment) {
        return segment.name.empty() || context_.streams.is_open(segment.how, segment.name);
    };
    if (!std::ranges::all_of(chunk.segments, is_ready)) return false;
    write_output(chunk);
    const ProgramImage& image = context_.program.image;
    for (size_t target = 0; target < chunk.logs.size(); ++target) {
        const uint32_t slot = image.logged_slots[target];
        if (image.globals[slot].role == GlobalSlot::Role::Array) {
            replay_on_array(chunk, chunk.logs[target], *context_.globals.slots()[slot].as<Array>(),
                            maps_[chunk.worker][target]);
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

bool Committer::is_chosen(Effect condition, Value operand, Value current) {
    if (condition == kAssign) return true;
    if ((condition & kIfEmpty) != 0 && (current.is_unset() || (current.has_text() && current.size() == 0))) return true;
    return (condition >> static_cast<unsigned>(compare_values(context_, operand, current, Asking::Order)) & 1) != 0;
}

[[gnu::noinline]] void Committer::apply(const Chunk& chunk, const LogEntry& entry, Value& cell) {
    Value operand{entry.operand, static_cast<uint64_t>(entry.kind())};
    if (operand.has_text())
        operand = Text::view_of(chunk.texts.view().substr(entry.operand >> 32, static_cast<uint32_t>(entry.operand)),
                                entry.kind());
    const bool is_absent = cell.kind() == Kind::Absent;
    if (is_absent) cell = {};
    switch (entry.effect()) {
    case kSum: return context_.heap.assign(cell, Value::number(to_number(context_, cell) + operand.as_number()));
    case kCount:
        return context_.heap.assign(cell, Value::number(count_up(to_number(context_, cell), operand.as_number())));
    case kSubtract: return context_.heap.assign(cell, Value::number(to_number(context_, cell) - operand.as_number()));
    case kAppend: cell = ops::append(context_, cell, {operand}); return;
    case kCreate: return;
    default:
        if ((is_absent && (entry.effect() & kIfAbsent) != 0) ||
            is_chosen(entry.effect(), operand, ops::outside_value(context_, cell))) {
            context_.heap.assign(cell, operand);
        }
    }
}

void Committer::replay_on_scalar(const Chunk& chunk, const VariableLog& log, uint32_t slot) {
    Value& cell = context_.globals.slots()[slot];
    const bool is_integer = context_.program.image.globals[slot].role == GlobalSlot::Role::UnboxedInteger;
    if (is_integer) cell = Value::number(static_cast<double>(static_cast<int64_t>(cell.payload)));
    for (auto entry = log.entries.begin(); entry != log.entries.end();) {
        if (entry->effect() != kSum || !cell.has_number()) {
            apply(chunk, *entry++, cell);
            continue;
        }
        double sum = cell.as_number();
        for (; entry != log.entries.end() && entry->effect() == kSum; ++entry)
            sum += std::bit_cast<double>(entry->operand);
        cell = Value::number(sum);
    }
    if (is_integer) cell.payload = static_cast<uint64_t>(static_cast<int64_t>(cell.as_number()));
}

// A new element is marked absent until its first effect, which follows at once.
Value& Committer::find_cell(Array& array, CellMap& map, uint32_t number) {
    const size_t size = array.size();
    Value& cell = array.at(map.keys[number]);
    if (array.size() > size) cell = Value::of_kind(Kind::Absent);
    if (std::exchange(map.layout, array.layout()) != array.layout()) std::ranges::fill(map.cells, nullptr);
    return *(map.cells[number] = &cell);
}

void Committer::replay_on_array(const Chunk& chunk, const VariableLog& log, Array& array, CellMap& map) {
    map.keys.insert(map.keys.end(), log.new_keys.begin(), log.new_keys.end());
    map.cells.resize(map.keys.size());
    constexpr size_t kAhead = 8;
    for (size_t index = 0; index < log.entries.size(); ++index) {
        if (index + 2 * kAhead < log.entries.size()) {
            __builtin_prefetch(&map.cells[log.entries[index + 2 * kAhead].cell()]);
            __builtin_prefetch(map.cells[log.entries[index + kAhead].cell()]);
        }
        const LogEntry& entry = log.entries[index];
        Value* cell = map.cells[entry.cell()];
        if (cell == nullptr || map.layout != array.layout()) [[unlikely]]
            cell = &find_cell(array, map, entry.cell());
        if (entry.effect() == kSum && cell->has_number()) [[likely]] {
            *cell = Value::number(cell->as_number() + std::bit_cast<double>(entry.operand));
        } else if (entry.effect() == kCount && cell->has_number()) {
            *cell = Value::number(count_up(cell->as_number(), std::bit_cast<double>(entry.operand)));
        } else {
            apply(chunk, entry, *cell);
        }
    }
}

}  // namespace jitawk
