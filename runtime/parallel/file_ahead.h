// A file of the main input that another thread opens before its turn.
//
// It is read through the filters that the serial run would use. If one of them would say anything, or the file is not
// what it seemed by the time its turn comes, the serial run opens it afresh.
#pragma once

#include <sys/stat.h>

#include "runtime/parallel/ranges.h"
#include "runtime/state/main_input.h"
#include "runtime/support/memory_limit.h"

namespace jitawk {

class FileAhead {
public:
    // What all the files of one supply share.
    struct Rules {
        const RunOptions& options;
        const Messages& messages;
        Decoding decoding;
        Ranges::Layout layout;
        std::string header;  // What each file must begin with.
        double expansion;    // What a compressed file is likely to have.
        // Such a file is one part, so one with more text than this is left to the serial run.
        size_t largest_text = std::min(size_t{64} << 20, memory_for_threads() / 4);
    };

    // Null if it is for the serial run.
    static std::shared_ptr<FileAhead> open(const Rules& rules, FileOperand operand);
    FileAhead(const Rules& rules, FileOperand operand) : rules_(rules), operand_(std::move(operand)) {}

    const FileOperand& operand() const { return operand_; }
    uint64_t part_count() const { return ranges_ ? ranges_->count() : 1; }
    size_t expected_part_bytes() const {
        return ranges_ ? rules_.layout.range_bytes
                       : static_cast<size_t>(static_cast<double>(status_.st_size) *
                                             (input_.is_compressed ? rules_.expansion : 1));
    }
    // As Ranges::read().
    std::optional<Ranges::Run> read(uint64_t part, Buffer& bytes, const SeparatorSearch* search);

    // Whether its name still leads to the same contents.
    bool is_unchanged() const;
    // From here on it is the main input's file. The source follows with release().
    OpenedInput adopt();
    std::unique_ptr<Source> release(uint64_t used_end);

private:
    class HeldMessages;

    bool open_source();

    bool read_start(Buffer& bytes, size_t size);
    bool prepare_ranges();

    const Rules& rules_;
    FileOperand operand_;
    struct stat status_{};
    std::shared_ptr<HeldMessages> messages_;
    OpenedInput input_;
    std::unique_ptr<Ranges> ranges_;
};

}  // namespace jitawk
