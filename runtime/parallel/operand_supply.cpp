#include "runtime/parallel/operand_supply.h"

#include "runtime/parallel/file_ahead.h"
#include "runtime/state/context.h"

namespace jitawk {
namespace {

// The files to come are likely to expand as those before did.
double expected_expansion(const MainInput& input) {
    constexpr double kLeastExpansion = 3;
    constexpr double kMargin = 1.25;
    return std::max(input.expansion(), kLeastExpansion) * kMargin;
}

class OperandSupply final : public ChunkSupply {
public:
    OperandSupply(Context& context, std::vector<FileOperand> files, FileAhead::Rules rules)
        : context_(context), separator_(context.record_separator), files_(std::move(files)), rules_(std::move(rules)) {}

    bool claim(Chunk& chunk, const SeparatorSearch*) override {
        if (!claimed_ || next_part_ == claimed_->part_count()) {
            claimed_ = next_file_ < files_.size() ? FileAhead::open(rules_, std::move(files_[next_file_++])) : nullptr;
            next_part_ = 0;
        }
        chunk.file = claimed_;
        chunk.part = next_part_++;
        return claimed_ != nullptr;
    }

    bool load(Chunk& chunk, const SeparatorSearch* search) override {
        return take_run(chunk, chunk.file->read(chunk.part, chunk.bytes, search), separator_, search,
                        context_.conversions);
    }

    bool accept(const Chunk& chunk) override {
        if (chunk.part == 0 && !enter(chunk.file)) return false;
        return follow_on(chunk, used_end_);
    }

    void give_back(Buffer unused) override {
        if (current_) context_.input.reader.resume(current_->release(used_end_), unused.view());
    }

private:
    // The program may have added to the file before, or changed this one.
    bool enter(const std::shared_ptr<FileAhead>& file) {
        const bool may_differ = context_.streams.has_outputs();
        if (may_differ && ((current_ && !current_->is_unchanged()) || !file->is_unchanged())) return false;
        if (!context_.input.is_next(file->operand())) return false;
        context_.input.pass_to(file->operand(), file->adopt());
        current_ = file;
        used_end_ = 0;
        return true;
    }

    Context& context_;
    const RecordSeparator separator_;
    std::vector<FileOperand> files_;
    const FileAhead::Rules rules_;
    size_t next_file_ = 0;
    std::shared_ptr<FileAhead> claimed_;
    uint64_t next_part_ = 0;

    std::shared_ptr<FileAhead> current_;  // These two are the main thread's.
    uint64_t used_end_ = 0;
};

}  // namespace

std::unique_ptr<ChunkSupply> make_operand_supply(Context& context, std::vector<FileOperand> files, Cutting cutting,
                                                 size_t chunk_bytes) {
    return std::make_unique<OperandSupply>(context, std::move(files),
                                           FileAhead::Rules{context.options,
                                                            context.program.messages,
                                                            context.streams.main_decoding(false),
                                                            {cutting, chunk_bytes, true},
                                                            context.input.header.text(),
                                                            expected_expansion(context.input)});
}

}  // namespace jitawk
