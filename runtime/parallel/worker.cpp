#include "runtime/parallel/worker.h"

#if __has_feature(address_sanitizer)
#include <sanitizer/lsan_interface.h>
#endif

namespace jitawk {
namespace {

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
    context_.standard_output.open({}, {}, kMostBytes);
    for (size_t count = serial.program.image.logged_slots.size(); count > 0; --count)
        writers_.push_back(std::make_unique<LogWriter>(context_.heap));
    context_.worker = this;
}

void Worker::start(Chunk& chunk, int64_t records_before) {
    chunk_ = &chunk;
    chunk.segments.clear();
    chunk.texts.clear();
    chunk.logs.resize(writers_.size());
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
    for (size_t target = 0; target < writers_.size(); ++target) writers_[target]->finish(chunk.logs[target]);
    chunk.is_worker_full =
        std::ranges::any_of(writers_, [](const auto& writer) { return writer->cell_count() > kMostCells; });
    return true;
}

void Worker::abandon_chunk() { std::longjmp(abandon_point_, 1); }  // NOLINT(cert-err52-cpp)

uint64_t Worker::store_text(std::string_view text) {
    Buffer& texts = chunk_->texts;
    if (texts.size() + text.size() > kMostBytes) abandon_chunk();
    const uint64_t location = texts.size() << 32 | text.size();
    texts.append_padded(text);
    return location;
}

void Worker::direct_output(Redirection how, std::string_view name) {
    std::vector<OutputSegment>& segments = chunk_->segments;
    if (segments.empty() ? name.empty() : segments.back().how == how && segments.back().name == name) return;
    segments.push_back({context_.standard_output.size(), how, std::string(name)});
}

}  // namespace jitawk
