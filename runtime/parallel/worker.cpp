#include "runtime/parallel/worker.h"

#if __has_feature(address_sanitizer)
#include <sanitizer/lsan_interface.h>
#endif

namespace jitawk {
namespace {

// A chunk that makes more output or log than this is run serially, which keeps memory bounded.
constexpr size_t kMostChunkBytes = size_t{16} << 20;
constexpr size_t kMostCells = size_t{1} << 18;

}  // namespace

Worker::Worker(Context& serial, const std::atomic<uint64_t>& first_abandoned)
    : context_(serial.program, nullptr),
      first_record_(serial.record_number),
      first_file_record_(serial.file_record_number),
      first_abandoned_(first_abandoned) {
    context_.procinfo = nullptr;
    context_.phase = Phase::Main;
    for (size_t index = 0; index < kSpecials.size(); ++index) {
        const auto special = static_cast<Special>(index);
        const Value value = borrow_across_threads(serial.specials[index]);
        const bool shapes_input = special == Special::FS || special == Special::RS || special == Special::FPAT ||
                                  special == Special::FIELDWIDTHS;
        if (shapes_input) {
            context_.heap.assign(context_.specials[index], value);
        } else if (!is_counter(special)) {
            set_special(context_, special, value);
        }
    }
    context_.field_syntax.copy_from(context_, serial.field_syntax);
    context_.input.header = serial.input.header;
    context_.globals.borrow_from(serial.globals);
    context_.standard_output.open({}, {}, kMostChunkBytes);
    for (size_t count = serial.program.image.logged_slots.size(); count > 0; --count)
        cells_.emplace_back(context_.heap.hash_seed());
    context_.worker = this;
}

Worker::~Worker() {
    for (HashTable& table : cells_) table.clear(context_.heap);
}

void Worker::start(Chunk& chunk, int64_t records_before) {
    chunk_ = &chunk;
    chunk.segments.clear();
    chunk.texts.clear();
    chunk.logs.resize(cells_.size());
    for (VariableLog& log : chunk.logs) {
        log.new_keys.clear();
        log.entries.clear();
    }
    context_.standard_output.clear();
    context_.input.reader.window = chunk.window();
    context_.record_number = first_record_ + records_before;
    context_.file_record_number = first_file_record_ + records_before;
}

bool Worker::run(Chunk& chunk, int64_t records_before, const char* stack_limit) {
#if __has_feature(address_sanitizer)
    const __lsan::ScopedDisabler abandoned_frames_are_not_freed;
#endif
    context_.stack_limit = stack_limit;
    start(chunk, records_before);
    // No exception may cross generated code. The few values that the skipped frames own are lost.
    if (setjmp(abandon_point_) != 0) return false;  // NOLINT(cert-err52-cpp)
    Value result;
    context_.program.executor.call(context_, context_.program.image.worker_unit, &result);
    chunk.output.swap(context_.standard_output);
    chunk.is_worker_full =
        std::ranges::any_of(cells_, [](const HashTable& table) { return table.size() > kMostCells; });
    return true;
}

void Worker::abandon_chunk() { std::longjmp(abandon_point_, 1); }  // NOLINT(cert-err52-cpp)

void Worker::make_room(VariableLog& log) {
    if (log.entries.size() * sizeof(LogEntry) >= kMostChunkBytes) abandon_chunk();
    log.entries.reserve(std::max<size_t>(log.entries.size() * 2, 256));
}

uint32_t Worker::cell_for(size_t target, Key key) {
    HashTable& table = cells_[target];
    const uint32_t hash = table.hash(key);
    HashTable::Entry* entry = table.find(key, hash);
    if (entry == nullptr) [[unlikely]] {
        if (table.size() > 4 * kMostCells) abandon_chunk();
        entry = &table.insert(context_.heap, key, hash);
        log_of(target).new_keys.push_back(entry->key);
    }
    return static_cast<uint32_t>(entry - table.entries().data());
}

void Worker::log_effect(size_t target, uint32_t cell, Effect effect, Value operand) {
    std::vector<LogEntry>& entries = log_of(target).entries;
    if (effect == kAssign && !entries.empty() && entries.back().cell == cell) entries.pop_back();
    if (operand.has_text()) {
        Buffer& texts = chunk_->texts;
        if (texts.size() + operand.size() > kMostChunkBytes) abandon_chunk();
        const uint64_t location = texts.size() << 32 | operand.size();
        texts.append_padded(operand.view());
        operand.payload = location;
    }
    log(target, {operand.payload, cell, effect, operand.kind()});
}

void Worker::direct_output(Redirection how, std::string_view name) {
    std::vector<OutputSegment>& segments = chunk_->segments;
    if (segments.empty() ? name.empty() : segments.back().how == how && segments.back().name == name) return;
    segments.push_back({context_.standard_output.size(), how, std::string(name)});
}

}  // namespace jitawk
