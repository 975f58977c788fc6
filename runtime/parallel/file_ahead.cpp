#include "runtime/parallel/file_ahead.h"

#include <fcntl.h>
#include <sys/resource.h>

namespace jitawk {
namespace {

// A file of more ranges than this is cut into them.
constexpr uint64_t kMostRangesAtOnce = 2;

std::chrono::nanoseconds since_epoch(timespec time) {
    return std::chrono::seconds(time.tv_sec) + std::chrono::nanoseconds(time.tv_nsec);
}

// The program must not find its descriptors taken.
bool is_spare(const FileDescriptor& file) {
    constexpr int kAlwaysSpare = 8;
    rlimit limit{};
    return file.get() < kAlwaysSpare ||
           (getrlimit(RLIMIT_NOFILE, &limit) == 0 && static_cast<rlim_t>(file.get()) < limit.rlim_cur / 2);
}

}  // namespace

// Until the file's turn comes, this only notes that there was something to say.
class FileAhead::HeldMessages final : public Messages {
public:
    explicit HeldMessages(const Messages& real) : Messages(real.program_name()), real_(real) {}

    void print(std::string_view message) const override {
        if (may_speak()) real_.print(message);
    }
    bool is_given(Notice notice) const override { return real_.is_given(notice); }
    bool take(Notice notice) const override { return !is_given(notice) && may_speak() && real_.take(notice); }

    bool has_held_any() const { return has_held_any_; }
    void let_through() { is_holding_ = false; }

private:
    bool may_speak() const {
        if (is_holding_) has_held_any_ = true;
        return !is_holding_;
    }

    const Messages& real_;
    bool is_holding_ = true;
    mutable bool has_held_any_ = false;
};

std::shared_ptr<FileAhead> FileAhead::open(const Rules& rules, FileOperand operand) {
    auto file = std::make_shared<FileAhead>(rules, std::move(operand));
    if (!file->open_source()) return nullptr;
    const auto size = static_cast<uint64_t>(file->status_.st_size);
    if (file->input_.is_compressed) return file->expected_part_bytes() <= rules.largest_text ? file : nullptr;
    return size <= kMostRangesAtOnce * rules.layout.range_bytes || file->prepare_ranges() ? file : nullptr;
}

// Opening a FIFO or a device has effects, so the name is looked at first.
bool FileAhead::open_source() {
    if (stat(operand_.name.c_str(), &status_) != 0 || !S_ISREG(status_.st_mode)) return false;
    FileDescriptor file = open_file(operand_.name, O_RDONLY | O_NONBLOCK);
    if (!file.is_open() || !is_spare(file)) return false;
    auto source = std::make_unique<FileSource>(std::move(file));
    input_.file = source.get();
    input_.source = std::move(source);
    input_.size = static_cast<uint64_t>(status_.st_size);
    input_.messages = messages_ = std::make_shared<HeldMessages>(rules_.messages);
    add_decompression(input_, rules_.options, operand_.name, std::nullopt);
    add_decoding(input_, rules_.decoding, *messages_, operand_.name);
    return true;
}

bool FileAhead::is_unchanged() const {
    struct stat now{};
    return stat(operand_.name.c_str(), &now) == 0 && now.st_dev == status_.st_dev && now.st_ino == status_.st_ino &&
           now.st_size == status_.st_size && since_epoch(now.st_ctim) == since_epoch(status_.st_ctim);
}

// Reads that much, or to the end.
bool FileAhead::read_start(Buffer& bytes, size_t size) {
    constexpr size_t kLargestRead = size_t{1} << 20;
    bytes.clear();
    while (bytes.size() < size) {
        const size_t room = std::clamp(size - bytes.size(), Source::kSmallestRead, kLargestRead);
        char* end = bytes.prepare(room);
        const SourceRead result = input_.source->read(end, room);
        if (result.error) return false;
        if (result.size == 0) break;
        bytes.commit(end + result.size);
    }
    return !messages_->has_held_any() && bytes.view().starts_with(rules_.header);
}

// The filters need to see the first bytes.
bool FileAhead::prepare_ranges() {
    Buffer start;
    if (!read_start(start, rules_.header.size() + std::min<size_t>(rules_.layout.range_bytes, 4096))) return false;
    ranges_ = Ranges::make(rules_.layout, *input_.source, input_.file->descriptor(), input_.size.value_or(0),
                           start.view().substr(rules_.header.size()));
    return ranges_ != nullptr;
}

std::optional<Ranges::Run> FileAhead::read(uint64_t part, Buffer& bytes, const SeparatorSearch* search) {
    if (ranges_) return ranges_->read(part, bytes, search);
    if (!read_start(bytes, rules_.largest_text) || bytes.size() >= rules_.largest_text) return std::nullopt;
    return Ranges::Run{rules_.header.size()};
}

OpenedInput FileAhead::adopt() {
    messages_->let_through();
    return {.messages = messages_, .file = input_.file, .is_compressed = input_.is_compressed, .size = input_.size};
}

std::unique_ptr<Source> FileAhead::release(uint64_t used_end) {
    if (ranges_) ranges_->resume_at(used_end);
    return std::move(input_.source);
}

}  // namespace jitawk
