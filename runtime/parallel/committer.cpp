#include "runtime/parallel/committer.h"

#include "runtime/parallel/snapshot.h"

namespace jitawk {
namespace {

// Calls visit(product, checkpoints) for each part of the first pass that counts.
void for_each_product(const Chunk& chunk, const auto& visit) {
    if (chunk.has_mended_start) visit(chunk.mended_start, std::span(chunk.mended_start.checkpoints));
    visit(chunk.product, std::span(chunk.product.checkpoints).subspan(chunk.first_checkpoint));
}

}  // namespace

bool Committer::can_count(Context& context, const PlanImage& plan) {
    return std::ranges::all_of(plan.counted, [&](uint32_t slot) {
        const bool is_integer = context.program.image.globals[slot].role == GlobalSlot::Role::UnboxedInteger;
        return suits_combined_sum(is_integer ? context.globals.value_of(slot) : context.globals.slots()[slot]);
    });
}

// Opening may fail, and the message must name the right record.
bool Committer::are_open(const Printout& output) const {
    return std::ranges::all_of(output.segments, [&](const OutputSegment& segment) {
        return segment.name.empty() || context_.streams.is_open(segment.how, segment.name);
    });
}

std::optional<Stop> Committer::find_objection(const Chunk& chunk) {
    bool are_all_open = true;
    for_each_product(chunk, [&](const Product& product, std::span<const Checkpoint> checkpoints) {
        are_all_open &= are_open(product.output);
        added_ += product.added;
        for (const Checkpoint& checkpoint : checkpoints) {
            for (const auto& [slot, count] : checkpoint.residue.counts) counted_ += std::abs(count);
        }
    });
    if (!are_all_open) return Stop{Stop::Cause::NewOutput};
    if (added_ >= kLargestCombinedSum) return Stop{Stop::Cause::InexactSum, 0, Stop::kEveryFamily};
    // The serial run may not have asked for that name.
    const bool is_name_in_doubt =
        plan_.is_speculative && !chunk.notes.first_missed_name.empty() && !context_.input.notes.has_found_name;
    return counted_ >= kLargestCombinedSum || is_name_in_doubt ? std::optional(Stop{Stop::Cause::Rules}) : std::nullopt;
}

void Committer::write(const Printout& output) {
    for (const OutputSegment& segment : output.segments) {
        const std::string_view text = output.text_of(segment);
        if (text.empty()) continue;
        Output& target =
            segment.name.empty() ? context_.standard_output : context_.streams.output(segment.how, segment.name);
        segment.members.empty() ? target.write(context_.errors, text)
                                : target.write_members(context_.errors, segment.members.view());
    }
}

void Committer::apply(const Residue& residue) {
    for (const auto& [slot, count] : residue.counts) {
        Value& variable = context_.globals.box(slot);
        variable = Value::number(variable.as_number() + count);
        context_.globals.unbox(slot);
    }
    restore_variables(context_, residue.last_values);
    if (residue.last_local_time) context_.calendar.unasked = residue.last_local_time;
}

void Committer::commit(const Chunk& chunk) {
    for_each_product(chunk, [&](const Product& product, std::span<const Checkpoint> checkpoints) {
        write(product.output);
        for (const Checkpoint& checkpoint : checkpoints) apply(checkpoint.residue);
    });
    context_.record_number += static_cast<int64_t>(chunk.record_count);
    context_.file_record_number += static_cast<int64_t>(chunk.record_count);
    if (context_.options.has_column_names()) context_.input.add_notes(chunk.notes);
    context_.input.reader.skip(chunk.size, chunk.line_count);
    context_.input.report_progress();
    if (!chunk.last_record_kind) return;
    context_.record.set_as_read(context_, Text::view_of(chunk.last_record.view(), *chunk.last_record_kind));
    if (chunk.is_last_record_uneven) context_.input.uneven_record = context_.records_read();
}

}  // namespace jitawk
