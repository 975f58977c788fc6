// Decompresses bgzip's blocks and zstd's frames on several threads.
//
// Each thread takes the next run of whole members. From the first run that cannot be told apart or decompressed, the
// plain decompressor takes over, so damage is reported in one way only. It also gets the file's last member, which
// tells whether the file is whole.
#include <unistd.h>

#include <condition_variable>
#include <list>
#include <mutex>

#include "runtime/io/compression.h"
#include "runtime/support/thread.h"

namespace jitawk {
namespace {

constexpr size_t kLargestMember = kLargestMemberText / 4;

class MemberSource final : public Source {
public:
    MemberSource(const Compression& compression, std::unique_ptr<Source> file, int descriptor, size_t threads)
        : compression_(compression),
          file_(std::move(file)),
          descriptor_(descriptor),
          next_offset_(lseek(descriptor, 0, SEEK_CUR)),
          ring_(2 * threads) {
        for (size_t count = 0; count < threads; ++count) threads_.emplace_back([this] { work(); });
        if (std::ranges::none_of(threads_, &Thread::is_running)) fall_back();
    }
    ~MemberSource() override { stop_threads(); }

    SourceRead read(char* target, size_t capacity) override {
        while (!rest_) {
            Run& run = await_front();
            if (!run.is_good) {
                fall_back();
                break;
            }
            const size_t size = run.text.view().copy(target, capacity, position_);
            position_ += size;
            if (position_ == run.text.size()) pop(run);
            if (size > 0) return {size};
        }
        return rest_->read(target, capacity);
    }

private:
    static constexpr size_t kRunBytes = size_t{128} << 10;

    struct Run {
        Buffer text;
        off_t end = 0;  // In the file.
        bool is_good = false;
        bool is_ready = false;
    };

    void work() {
        const std::unique_ptr<Codec> codec = compression_.make_codec();
        Buffer members;
        while (Run* run = claim(members)) {
            const bool is_good = !members.empty() && decompress(*codec, members.view(), run->text);
            const std::lock_guard lock(mutex_);
            run->is_good = is_good;
            run->is_ready = true;
            is_over_ |= !is_good;
            changed_.notify_all();
        }
    }

    Run* claim(Buffer& members) {
        const std::lock_guard turn(claim_mutex_);
        std::unique_lock lock(mutex_);
        changed_.wait(lock, [&] { return is_over_ || claimed_ - consumed_ < ring_.size(); });
        if (is_over_) return nullptr;
        Run& run = ring_[claimed_++ % ring_.size()];
        lock.unlock();
        read_whole_members(members);
        run.end = next_offset_ += static_cast<off_t>(members.size());
        return &run;
    }

    void read_whole_members(Buffer& bytes) const {
        bytes.clear();
        size_t whole = 0;
        for (size_t wanted = kRunBytes; whole == 0 && wanted > 0 && wanted <= kLargestMember;) {
            if (!read_more_at(descriptor_, next_offset_, wanted + 1, bytes)) break;
            while ((wanted = compression_.measure_member(bytes.view().substr(whole))) > 0 &&
                   wanted < bytes.size() - whole) {
                if (compression_.compare(bytes.view().substr(whole + wanted)) == Compression::Likeness::None)
                    return bytes.truncate(whole);
                whole += wanted;
            }
        }
        bytes.truncate(whole);
    }

    static bool decompress(Codec& codec, std::string_view members, Buffer& text) {
        constexpr size_t kLeastRoom = size_t{128} << 10;
        text.clear();
        while (text.size() <= kLargestMemberText) {
            char* end = text.prepare(kLeastRoom);
            const size_t left = members.size();
            const Codec::Step step = codec.step(members, end, text.spare() - 1);
            text.commit(end + step.size);
            if (step.ends_member && members.empty()) return true;
            if (!step.fault.empty() || (step.size == 0 && members.size() == left)) break;
        }
        return false;
    }

    Run& await_front() {
        Run& run = ring_[consumed_ % ring_.size()];
        std::unique_lock lock(mutex_);
        changed_.wait(lock, [&] { return run.is_ready; });
        return run;
    }

    // The file's offset follows what has been used.
    void pop(Run& run) {
        lseek(descriptor_, run.end, SEEK_SET);
        position_ = 0;
        const std::lock_guard lock(mutex_);
        run.is_ready = false;
        ++consumed_;
        changed_.notify_all();
    }

    void stop_threads() {
        {
            const std::lock_guard lock(mutex_);
            is_over_ = true;
            changed_.notify_all();
        }
        threads_.clear();
    }

    void fall_back() {
        stop_threads();
        ring_.clear();
        rest_ = read_ahead(decompressed(compression_, std::move(file_)));
    }

    const Compression& compression_;
    std::unique_ptr<Source> file_;
    std::unique_ptr<Source> rest_;
    int descriptor_;
    size_t position_ = 0;  // In the front run's text.

    std::mutex claim_mutex_;
    off_t next_offset_;

    std::mutex mutex_;
    std::condition_variable changed_;
    std::vector<Run> ring_;
    size_t claimed_ = 0;
    size_t consumed_ = 0;
    bool is_over_ = false;
    std::list<Thread> threads_;
};

// A lone member is better streamed, so that its records are read while it is decompressed.
bool has_several_members(const Compression& compression, int descriptor) {
    constexpr size_t kHeaderBytes = 32;
    if (compression.measure_member == nullptr) return false;
    const off_t offset = lseek(descriptor, 0, SEEK_CUR);
    Buffer start;
    for (size_t first = kHeaderBytes; read_more_at(descriptor, offset, first + 1, start);) {
        first = compression.measure_member(start.view());
        if (first == 0 || first > kLargestMember) break;
        if (first < start.size()) return true;
    }
    return false;
}

}  // namespace

std::unique_ptr<Source> decompressed_on_threads(const Compression& compression, std::unique_ptr<Source> source,
                                                int descriptor, size_t threads) {
    threads = affordable_threads(threads, Thread::kStackBytes, 2 * kLargestMemberText);
    if (threads > 1 && has_several_members(compression, descriptor))
        return std::make_unique<MemberSource>(compression, std::move(source), descriptor, threads);
    return read_ahead(decompressed(compression, std::move(source)));
}

}  // namespace jitawk
