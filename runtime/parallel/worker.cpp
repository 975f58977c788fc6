#include "runtime/parallel/worker.h"

#include "runtime/parallel/file_ahead.h"
#include "runtime/parallel/snapshot.h"

namespace jitawk {

Worker::Worker(const Shift& shift, const char* stack_limit)
    : Runner(shift), outbox(shift.partitions), inboxes(shift.plan.requests.size()), stack_limit_(stack_limit) {
    context.heap.keep_ledger();
    if (!context.record_separator.is_indexed()) {
        search.emplace(context.record_separator, context.conversions);
        context.record_separator.byte = SeparatorSearch::kTerminator;
    }
    context.standard_output.open({}, {}, kMostOutput);
}

// The serial run may never reach this chunk, so no record of it may take the machine's memory.
bool Worker::run(Chunk& chunk, const std::string& guessed, bool is_speculative, const std::function<void()>& work) {
    const bool is_finished = attempt({chunk.number, stack_limit_, is_speculative, 4 * kMostOutput}, [&] {
        enter(chunk);
        restore_variables(context, guessed);
        work();
    });
    if (!is_finished) context.heap.note_lost_values();
    return is_finished;
}

void Worker::enter(const Chunk& chunk) {
    chunk_ = &chunk;
    context.input.reader.replace_window(chunk.window());
    context.input.uneven_record = MainInput::kNoRecord;
    context.record_number = chunk.before.all;
    context.file_record_number = chunk.before.in_file;
    if (!chunk.file) return;
    set_special(context, Special::FILENAME, chunk.file->operand().name, Kind::Input);
    set_special(context, Special::ARGIND, Value::number(static_cast<double>(chunk.file->operand().index)));
}

// Up to that line of the chunk. The rules take a window of regular rows at a time, and each other row in its own.
void Worker::run_rules(size_t pass, size_t lines) {
    RecordWindow& window = context.input.reader.window;
    for (const uint32_t* const end = chunk_->ends.data() + lines; window.next != end;) {
        window.last = window.next + context.format->count_regular({window.next, end, window.data, window.position});
        if (window.is_empty()) {
            std::string_view row = window.take();
            window.last = window.next;
            if (window.position > chunk_->records().size())
                abandon({Stop::Cause::Input});  // The file may be cut short.
            if (!context.format->admit(row)) continue;
            --window.next;
            window.position = static_cast<size_t>(row.data() - window.data);
        }
        call(shift.plan.passes[pass]);
    }
}

void Worker::save_guessed(std::string& bytes) {
    if (!save_variables(context, shift.guessed, bytes)) abandon({Stop::Cause::LargeGuess});
}

void Worker::take_residue(Residue& residue) {
    Value* slots = context.globals.slots();
    for (const uint32_t slot : shift.plan.counted) {
        const Value count = context.globals.value_of(slot);
        if (!count.is_unset()) residue.counts.emplace_back(slot, count.as_number());
        slots[slot] = {};
    }
    std::vector<uint32_t> assigned;
    for (const LastValueImage& last : shift.plan.last_values) {
        if (std::exchange(slots[last.flag].payload, 0) != 0) assigned.push_back(last.slot);
    }
    if (!save_last_values(context, assigned, residue.last_values, kMostOutput)) abandon_chunk();
    residue.last_local_time = std::exchange(context.calendar.unasked, std::nullopt);
}

void Worker::begin_output(Printout& output) {
    output.clear();
    output_ = &output;
    segment_bytes_ = 0;
    context.standard_output.clear();
}

void Worker::begin_product(Product& product) {
    product.mail.clear(shift.plan.cores.empty() ? 0 : shift.shard_count(), inboxes.size());
    product.checkpoints.clear();
    outbox.start(product.mail);
    added = 0;
    begin_output(product.output);
}

void Worker::add_checkpoint(Product& product, size_t lines) {
    if (!product.checkpoints.empty()) take_residue(product.checkpoints.back().residue);
    outbox.forget_sums();
    save_guessed(product.checkpoints
                     .emplace_back(Checkpoint{lines, "", outbox.count(), context.standard_output.size(),
                                              product.output.segments.size()})
                     .guessed);
}

void Worker::end_product(Product& product) {
    take_residue(product.checkpoints.back().residue);
    save_guessed(product.guessed_at_end);
    product.mail.request_count = outbox.count();
    product.added = added;
    product.output.text.swap(context.standard_output);
}

// After the first pass has been through all of it.
void Worker::end_chunk(Chunk& chunk) {
    if (context.options.has_column_names()) chunk.notes = context.input.take_notes();
    chunk.record_count = static_cast<size_t>(context.record_number - chunk.before.all);
    // Later chunks' NR assumed that every line here was a record, so a skipped line makes it wrong.
    if (chunk.record_count < chunk.line_ends && shift.plan.counts_records) abandon({Stop::Cause::Input});
    // If END reads the input's last record, the main thread reads that one itself, except where a chunk ends a file, or
    // where all the lines after this chunk may be passed over.
    chunk.last_record_kind.reset();
    if (chunk.record_count == 0 || (!chunk.file && !context.options.has_column_names())) return;
    const Text record = context.record.whole(context);
    chunk.last_record.assign(record.view());
    chunk.last_record_kind = record.kind();
    chunk.is_last_record_uneven = context.is_record_uneven();
}

bool Worker::run_first_pass(Chunk& chunk, const std::string& guess) {
    constexpr size_t kLastCheckpoint = 1024;
    chunk.has_mended_start = false;
    chunk.first_checkpoint = 0;
    return chunk.has_product = run(chunk, guess, shift.plan.is_speculative, [&] {
               begin_product(chunk.product);
               add_checkpoint(chunk.product, 0);
               const size_t most_lines = shift.guessed.empty() ? 0 : std::min(kLastCheckpoint, chunk.line_ends);
               for (size_t lines = size_t{2} * shift.plan.group; lines < most_lines; lines *= 2) {
                   run_rules(0, lines);
                   add_checkpoint(chunk.product, lines);
               }
               run_rules(0, chunk.line_ends);
               end_product(chunk.product);
               end_chunk(chunk);
           });
}

bool Worker::mend(Chunk& chunk, const std::string& truth) {
    Product& start = chunk.mended_start;
    return run(chunk, truth, !shift.plan.cores.empty() && shift.plan.is_speculative, [&] {
        begin_product(start);
        add_checkpoint(start, 0);
        const std::span checkpoints(chunk.product.checkpoints.data(),
                                    chunk.has_product ? chunk.product.checkpoints.size() : 0);
        for (size_t next = 1; next < checkpoints.size(); ++next) {
            run_rules(0, checkpoints[next].lines);
            save_guessed(start.guessed_at_end);
            if (start.guessed_at_end != checkpoints[next].guessed) continue;
            end_product(start);
            if (context.options.has_column_names()) chunk.notes.add_names(context.input.take_notes());
            chunk.has_mended_start = true;
            chunk.first_checkpoint = next;
            chunk.product.mail.first_request = checkpoints[next].requests;
            chunk.product.output.drop_start(checkpoints[next].output_bytes, checkpoints[next].output_segments);
            return;
        }
        run_rules(0, chunk.line_ends);
        end_product(start);
        end_chunk(chunk);
        std::swap(chunk.product, start);
    });
}

bool Worker::run_later_pass(Chunk& chunk, size_t pass, const std::string& truth) {
    const PlanImage& plan = shift.plan;
    return run(chunk, truth, pass < plan.cores.size(), [&] {
        for (const RequestForm& form : plan.requests) {
            const size_t level = plan.families[form.family].level;
            if (level < pass)
                inboxes[form.transaction].start(form.transaction, chunk.mail_of_start(level), chunk.mail_of(level));
        }
        if (pass < plan.cores.size()) {
            chunk.later_mail.resize(plan.cores.size() - 1);
            chunk.mail_of(pass).clear(shift.shard_count(), inboxes.size());
            outbox.start(chunk.mail_of(pass));
        }
        if (pass == plan.printing_pass) begin_output(chunk.product.output);
        added = 0;
        run_rules(pass, chunk.line_ends);
        if (pass == plan.printing_pass) chunk.product.output.text.swap(context.standard_output);
        if (pass < plan.cores.size()) chunk.mail_of(pass).request_count = outbox.count();
        chunk.product.added += added;
        if (context.options.has_column_names()) chunk.notes.add_names(context.input.take_notes());
        // The first pass has seen to it.
        Residue repeated;
        take_residue(repeated);
    });
}

bool Worker::pack(Chunk& chunk) {
    return attempt({chunk.number, stack_limit_, false, 4 * kMostOutput}, [&] { pack(chunk.product.output); });
}

// A short segment is left for the main thread, which joins it to others.
void Worker::pack(Printout& output) {
    constexpr size_t kShortestPacked = size_t{16} << 10;
    OutputCompression& compression = context.streams.compression;
    for (OutputSegment& segment : output.segments) {
        const std::string_view text = output.text_of(segment);
        if (text.size() < kShortestPacked || (!segment.name.empty() && segment.how == Redirection::ToCommand)) continue;
        const Compression* format = compression.format_of(segment.name);
        if (format != nullptr && format->make_compressor != nullptr)
            compression.compressor_for(*format)->compress(text, segment.members);
    }
}

void Worker::direct_output(Redirection how, std::string_view name) {
    std::vector<OutputSegment>& segments = output_->segments;
    if (segments.back().how == how && segments.back().name == name) return;
    // Counted twice, since the vector's capacity may be double its size.
    segment_bytes_ += 2 * sizeof(OutputSegment) + name.size();
    if (segment_bytes_ + context.standard_output.size() > kMostOutput) abandon_chunk();
    segments.push_back({context.standard_output.size(), how, std::string(name)});
}

}  // namespace jitawk
