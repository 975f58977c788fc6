#include "runtime/parallel/worker.h"

#include "runtime/parallel/file_ahead.h"
#include "runtime/parallel/settings_check.h"
#include "runtime/value/table_numbers.h"

namespace jitawk {
namespace {

// Workers stop once one has logged this many distinct keys: the first limit if most of a chunk's keys were new.
constexpr size_t kManyCells = size_t{1} << 18;
constexpr size_t kMostCells = size_t{1} << 20;  // Bounds memory.

bool is_full(const LogWriter& writer, const VariableLog& log) {
    return writer.cell_count() > (log.new_keys.size() * 2 > log.entries.size() ? kManyCells : kMostCells);
}

}  // namespace

Worker::Worker(Context& serial, const LogModes& modes, const std::atomic<uint64_t>& first_abandoned)
    : context_(serial.program, nullptr, nullptr),
      has_met_mixed_order_(modes.has_met_mixed_order),
      first_abandoned_(first_abandoned) {
    context_.heap.keep_ledger();
    context_.environment = serial.environment;
    context_.procinfo = nullptr;
    context_.phase = Phase::Main;
    context_.errors.share_warnings_of(serial.errors);
    context_.regex_cache.share_warnings_of(serial.regex_cache);
    adopt_settings(context_, serial);
    context_.input.header = serial.input.header;
    context_.conversions.stored_marks = serial.conversions.stored_marks;
    if (context_.options.header) context_.input.header.apply_to(context_);
    context_.tables.follow(serial.tables);
    context_.globals.borrow_from(serial.globals);
    context_.standard_output.open({}, {}, kMostBytes);
    for (const LogMode& mode : modes.of) writers_.push_back(std::make_unique<LogWriter>(context_.heap, mode));
    context_.worker = this;
    if constexpr (checks::kEnabled) check_same_settings(context_, serial);
}

void Worker::start(Chunk& chunk, RecordCounts before) {
    chunk_ = &chunk;
    chunk.segments.assign(1, {0, Redirection::Write, ""});
    chunk.packed_output.clear();
    chunk.guarded_output.clear();
    segment_bytes_ = 0;
    chunk.texts.clear();
    chunk.lasting_texts.clear();
    chunk.logs.resize(writers_.size());
    for (size_t target = 0; target < writers_.size(); ++target) writers_[target]->start(chunk.logs[target]);
    context_.standard_output.clear();
    context_.input.reader.replace_window(chunk.window());
    context_.input.uneven_record = MainInput::kNoRecord;
    context_.record_number = before.all;
    context_.file_record_number = before.in_file;
    if (!chunk.file) return;
    set_special(context_, Special::FILENAME, chunk.file->operand().name, Kind::Input);
    set_special(context_, Special::ARGIND, Value::number(static_cast<double>(chunk.file->operand().index)));
}

// A short segment is left for the committer, which joins it to others.
void Worker::pack_segment(Chunk& chunk, const OutputSegment& segment, size_t end) {
    constexpr size_t kShortestPacked = size_t{16} << 10;
    const bool is_command = !segment.name.empty() && segment.how == Redirection::ToCommand;
    if (end - segment.start < kShortestPacked || is_command || !chunk.guarded_output.empty()) return;
    OutputCompression& compression = context_.streams.compression;
    const Compression* format = compression.format_of(segment.name);
    if (format == nullptr || format->make_compressor == nullptr) return;
    const std::string_view text = chunk.output.view().substr(segment.start, end - segment.start);
    compression.compressor_for(*format)->compress(
        text, chunk.packed_output.emplace_back(PackedOutput{segment.start, {}}).members);
}

// The rules take a window of regular rows at a time, and each other row in one of its own.
void Worker::run_rules(const Chunk& chunk) {
    RecordWindow& window = context_.input.reader.window;
    for (const uint32_t* const end = window.last; window.next != end;) {
        window.last = window.next + context_.format->count_regular({window.next, end, window.data, window.position});
        if (window.is_empty()) {
            std::string_view row = window.take();
            window.last = window.next;
            if (window.position > chunk.bytes.size()) abandon_chunk();  // The file may be cut short.
            if (!context_.format->admit(row)) continue;
            --window.next;
            window.position = static_cast<size_t>(row.data() - window.data);
        }
        Value result;
        context_.program.executor.call(context_, context_.program.image.worker_unit, &result);
    }
}

void Worker::finish(Chunk& chunk, RecordCounts before) {
    if (context_.options.has_column_names()) chunk.notes = context_.input.take_notes();
    const auto records = static_cast<size_t>(context_.record_number - before.all);
    // Later chunks' NR assumed that every line here was a record, so a skipped line makes it wrong.
    if (records < chunk.record_count && context_.program.image.worker_counts_records) abandon_chunk();
    chunk.record_count = records;
    chunk.output.swap(context_.standard_output);
    for (size_t index = 0; index < chunk.segments.size(); ++index)
        pack_segment(chunk, chunk.segments[index], chunk.end_of_segment(index));
    chunk.is_worker_full = false;
    for (size_t target = 0; target < writers_.size(); ++target) {
        if (std::exchange(writers_[target]->is_copy_assigned, false))
            writers_[target]->add(
                make_entry(kAssign, context_.globals.value_of(context_.program.image.logged[target].slot)));
        writers_[target]->finish(chunk.logs[target]);
        chunk.is_worker_full |= is_full(*writers_[target], chunk.logs[target]);
    }
    chunk.last_local_time = std::exchange(context_.calendar.unasked, std::nullopt);
    chunk.last_record.reset();
    // END may read the input's last record. The main thread reads that one itself, except where a chunk is a whole
    // file, or where all the lines after this chunk may be passed over.
    if (chunk.record_count > 0 && (chunk.file || context_.options.has_column_names())) {
        const Text record = context_.record.whole(context_);
        chunk.last_record = make_entry(kAssign, record);
        chunk.is_last_record_uneven = context_.is_record_uneven();
    }
}

bool Worker::run(Chunk& chunk, RecordCounts before, const char* stack_limit) {
    context_.stack_limit = stack_limit;
    start(chunk, before);
    const ShortageScope scope([this] { abandon_chunk(); }, kLargestBlock);
    const bool is_finished = escape_.run([&] {
        run_rules(chunk);
        finish(chunk, before);
    });
    if (!is_finished) context_.heap.note_lost_values();
    return is_finished;
}

void Worker::abandon_chunk() { escape_.leave(); }

// The committer does not know an entry's line or record, so a warning that it might give must drop the chunk here.
void Worker::convert_as_committer(size_t target, Effect effect, Value operand) {
    if (context_.program.image.logged[target].is_summed) to_number(context_.conversions, operand);
    if ((effect & kAssign) != kAssign && effect != kAppend && is_ambiguous_number(context_.conversions, operand))
        abandon_chunk();
}

LogEntry Worker::make_text_entry(Effect effect, Text text) {
    constexpr size_t kLongestCopied = 256;
    if (text.size() > kLongestCopied && !text.is_view() && !text.is_counted()) {
        LogEntry entry = LogEntry::make(chunk_->lasting_texts.size(), effect, text.kind());
        entry.bits |= LogEntry::kLastingBit;
        chunk_->lasting_texts.push_back(text.view());
        return entry;
    }
    Buffer& texts = chunk_->texts;
    if (texts.size() + text.size() > kMostBytes) abandon_chunk();
    const uint64_t location = texts.size() << 32 | text.size();
    texts.append_padded(text.view());
    return LogEntry::make(location, effect, text.kind());
}

void Worker::direct_output(Redirection how, std::string_view name) {
    std::vector<OutputSegment>& segments = chunk_->segments;
    if (segments.back().how == how && segments.back().name == name) return;
    // Counted twice, since the vector's capacity may be double its size.
    segment_bytes_ += 2 * sizeof(OutputSegment) + name.size();
    if (segment_bytes_ + context_.standard_output.size() > kMostBytes) abandon_chunk();
    segments.push_back({context_.standard_output.size(), how, std::string(name)});
}

// Whether this worker's earlier tests, which are committed first, prove this one false: the key has been seen, or the
// number does not beat its best minimum or maximum so far. `bound` is that best, or 0 for a seen key; otherwise NaN.
bool Worker::must_fail(LoggedVariable::Test test, double& bound, Effect effect, Value operand) {
    if (test == LoggedVariable::Test::Other) return false;
    if (test != LoggedVariable::Test::Order) return !std::isnan(std::exchange(bound, 0));
    const bool may_be_number = operand.kind() == Kind::Number || operand.kind() == Kind::Input;
    const double number = may_be_number ? as_comparable_number(context_.conversions, operand).value_or(NAN) : NAN;
    if (std::isnan(number) || (effect & kAssign) == kAssign) {
        has_met_mixed_order_ = true;
        abandon_chunk();
    }
    if (number == bound && is_beyond_exact_integers(number)) return false;
    const unsigned order = number < bound ? kIfLess : number == bound ? kIfEqual : number > bound ? kIfGreater : 0;
    if (order != 0 && (effect & order) == 0) return true;
    bound = number;
    return false;
}

bool Worker::begin_test(size_t target, LogWriter::Cell cell, Effect effect, Value operand) {
    LogWriter& log = *writers_[target];
    abandon_if_it_would_warn(target, effect, operand);
    if (must_fail(log.skipped_test, cell.bound, effect, operand)) {
        checks::took(Optimisation::SkippedTests);
        if (effect == kCountFirst) log.add(cell, make_entry(kCount, operand));
        return false;
    }
    guarded_.guard = {static_cast<uint32_t>(target), log.add_test(cell, make_entry(effect, operand))};
    guarded_.begin = static_cast<uint32_t>(context_.standard_output.size());
    return true;
}

void Worker::end_test() {
    guarded_.end = static_cast<uint32_t>(context_.standard_output.size());
    if (guarded_.end > guarded_.begin) chunk_->guarded_output.push_back(guarded_);
}

}  // namespace jitawk
