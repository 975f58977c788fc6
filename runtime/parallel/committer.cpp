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

Committer::Committer(Context& context, const LogModes& modes, size_t worker_count)
    : context_(context),
      image_(context.program.image),
      modes_(modes),
      cell_maps_(worker_count, std::vector<CellMap>(image_.logged.size())),
      path_maps_(worker_count, std::vector<PathMap>(image_.logged.size())),
      outcomes_(image_.logged.size()) {}

Array* Committer::array_of(size_t target) const { return context_.globals.array_at(image_.logged[target].slot); }

Value Committer::operand_of(const Chunk& chunk, const LogEntry& entry) {
    const Value operand{entry.operand, static_cast<uint64_t>(entry.kind())};
    if (!operand.has_text()) return operand;
    if ((entry.bits & LogEntry::kLastingBit) != 0)
        return copy_once(chunk.lasting_texts[entry.operand]).with_kind(entry.kind());
    return Text::view_of(chunk.texts.view().substr(entry.operand >> 32, static_cast<uint32_t>(entry.operand)),
                         entry.kind());
}

// The original may be freed once the workers stop, and a worker cannot tell whether it has a reference count.
Text Committer::copy_once(std::string_view lasting) {
    const std::pair place(lasting.data(), lasting.size());
    auto known = copies_.find(place);
    if (known == copies_.end()) known = copies_.emplace(place, Owned(context_.heap, context_.heap.copy(lasting))).first;
    return known->second.text();
}

bool Committer::can_commit(const Chunk& chunk) const {
    for (size_t target = 0; target < chunk.logs.size(); ++target) {
        const auto fits = [&](Key path) { return PathMap::fits(*array_of(target), path); };
        if (image_.logged[target].depth > 0 && !std::ranges::all_of(chunk.logs[target].new_keys, fits)) return false;
    }
    return std::ranges::all_of(chunk.segments, [&](const OutputSegment& segment) {
        return segment.name.empty() || context_.streams.is_open(segment.how, segment.name);
    });
}

// The tests come first, since the rest may depend on them.
void Committer::commit(Chunk& chunk) {
    for (size_t target = 0; target < chunk.logs.size(); ++target) {
        if (image_.logged[target].is_tested) replay(chunk, target);
    }
    write_output(chunk);
    for (size_t target = 0; target < chunk.logs.size(); ++target) {
        if (!image_.logged[target].is_tested) replay(chunk, target);
    }
    context_.record_number += static_cast<int64_t>(chunk.record_count);
    context_.file_record_number += static_cast<int64_t>(chunk.record_count);
    if (context_.options.has_column_names()) context_.input.add_notes(chunk.notes);
    if (chunk.last_local_time) context_.calendar.unasked = chunk.last_local_time;
    if (!chunk.last_record) return;
    context_.record.set_as_read(context_, operand_of(chunk, *chunk.last_record));
    if (chunk.is_last_record_uneven) context_.input.uneven_record = context_.records_read();
}

void Committer::write_output(const Chunk& chunk) {
    Output* output = nullptr;
    size_t start = 0;
    const auto write_up_to = [&](size_t end) {
        if (end > start) output->write(context_.errors, chunk.output.view().substr(start, end - start));
        start = std::max(start, end);
    };
    auto guarded = chunk.guarded_output.begin();
    const auto write_what_counts = [&](size_t end) {
        for (; guarded != chunk.guarded_output.end() && guarded->begin < end; ++guarded) {
            if (holds(guarded->guard)) continue;
            write_up_to(guarded->begin);
            start = guarded->end;
        }
        write_up_to(end);
    };
    auto packed = chunk.packed_output.begin();
    for (size_t index = 0; index < chunk.segments.size(); ++index) {
        const OutputSegment& segment = chunk.segments[index];
        const size_t end = chunk.end_of_segment(index);
        output = segment.name.empty() ? &context_.standard_output : &context_.streams.output(segment.how, segment.name);
        if (packed != chunk.packed_output.end() && packed->begin == start && end > start) {
            output->write_members(context_.errors, packed++->members.view());
            start = end;
        }
        write_what_counts(end);
    }
}

void Committer::replay(Chunk& chunk, size_t target) {
    outcomes_[target].clear();
    if (ShardedSums* shards = modes_.of[target].shards.get()) return shards->queue(std::move(chunk.logs[target].sums));
    if (array_of(target) == nullptr) return replay_on_scalar(chunk, target);
    if (image_.logged[target].depth > 0) return replay_on_array(chunk, target, path_maps_[chunk.worker][target]);
    replay_on_array(chunk, target, cell_maps_[chunk.worker][target]);
}

[[gnu::noinline]] void Committer::apply(const Chunk& chunk, size_t target, const LogEntry& entry, Value& cell) {
    const Value operand = operand_of(chunk, entry);
    const bool is_absent = cell.kind() == Kind::Absent;
    if (is_absent) cell = {};
    const auto change_number = [&](auto change) {
        context_.heap.assign(cell, Value::number(change(to_number(context_.conversions, cell), operand.as_number())));
    };
    switch (entry.effect()) {
    case kSum: return change_number(std::plus());
    case kCount: return change_number(count_up);
    case kSubtract: return change_number(std::minus());
    case kAppend: cell = ops::append(context_, cell, {operand}); return;
    case kCreate: return;
    case kCountFirst:
        outcomes_[target].push_back(to_number(context_.conversions, cell) == 0 ? 1 : 0);
        return change_number(std::plus());
    default: break;
    }
    const bool holds = is_met(context_.conversions, entry.effect(), operand,
                              is_absent ? Value::of_kind(Kind::Absent) : ops::outside_value(context_, cell));
    if (entry.effect() >= kTest) {
        outcomes_[target].push_back(holds ? 1 : 0);
    } else if (holds) {
        context_.heap.assign(cell, operand);
    }
    // Where it could have become an array, it has now been used as a scalar.
    if (image_.logged[target].depth > 0 && cell.kind() == Kind::Untyped && entry.effect() != (kTest | kIfAbsent))
        cell = Value::of_kind(Kind::Unassigned);
}

void Committer::replay_on_scalar(const Chunk& chunk, size_t target) {
    const uint32_t slot = image_.logged[target].slot;
    const std::span<const LogEntry> entries = chunk.logs[target].entries;
    Value& cell = context_.globals.box(slot);
    for (auto entry = entries.begin(); entry != entries.end();) {
        if (entry->effect() == kOnlyIf) {
            entry += holds(std::bit_cast<Guard>(entry->operand)) ? 1 : 2;
        } else if (entry->effect() != kSum || !cell.has_number()) {
            apply(chunk, target, *entry++, cell);
        } else {
            double sum = cell.as_number();
            for (; entry != entries.end() && entry->effect() == kSum; ++entry)
                sum += std::bit_cast<double>(entry->operand);
            cell = Value::number(sum);
        }
    }
    context_.globals.unbox(slot);
}

template <typename Cells>
void Committer::replay_on_array(const Chunk& chunk, size_t target, Cells& cells) {
    const std::span<const LogEntry> entries = chunk.logs[target].entries;
    cells.add_keys(*array_of(target), chunk.logs[target].new_keys);
    constexpr size_t kAhead = 8;
    for (size_t index = 0; index < entries.size(); ++index) {
        if (index + 2 * kAhead < entries.size()) {
            cells.prefetch_place(entries[index + 2 * kAhead].cell());
            cells.prefetch_cell(entries[index + kAhead].cell());
        }
        const LogEntry& entry = entries[index];
        if (entry.effect() == kOnlyIf) [[unlikely]] {
            index += holds(std::bit_cast<Guard>(entry.operand)) ? 0 : 1;
            continue;
        }
        Value& cell = cells[entry.cell()];
        if (entry.effect() == kSum && cell.has_number()) [[likely]] {
            cell = Value::number(cell.as_number() + std::bit_cast<double>(entry.operand));
        } else if (entry.effect() == kCount && cell.has_number()) {
            cell = Value::number(count_up(cell.as_number(), std::bit_cast<double>(entry.operand)));
        } else {
            apply(chunk, target, entry, cell);
        }
    }
}

}  // namespace jitawk
