#include <array>
#include <condition_variable>
#include <mutex>

#include "runtime/io/source.h"
#include "runtime/support/thread.h"

namespace jitawk {
namespace {

class ReadAheadSource final : public Source {
public:
    explicit ReadAheadSource(std::unique_ptr<Source> source)
        : source_(std::move(source)), thread_([this] { produce(); }) {}
    ~ReadAheadSource() override {
        change([&] { is_closing_ = true; });
    }

    SourceRead read(char* target, size_t capacity) override {
        if (!thread_.is_running()) return source_->read(target, capacity);
        wait_until([&] { return produced_ > consumed_; });
        const Slot& slot = slots_[consumed_ % slots_.size()];
        if (slot.result.size == 0) return slot.result;
        const size_t size = slot.bytes.view().copy(target, capacity, position_);
        position_ += size;
        if (position_ == slot.result.size) {
            position_ = 0;
            change([&] { ++consumed_; });
        }
        return {size};
    }

private:
    struct Slot {
        Buffer bytes;
        SourceRead result;
    };

    template <typename Condition>
    void wait_until(Condition condition) {
        std::unique_lock lock(mutex_);
        changed_.wait(lock, condition);
    }
    template <typename Change>
    void change(Change apply) {
        const std::lock_guard lock(mutex_);
        apply();
        changed_.notify_one();
    }

    void produce() {
        constexpr size_t kSlotBytes = size_t{256} << 10;
        for (bool has_more = true; has_more;) {
            wait_until([&] {
                has_more = !is_closing_;
                return is_closing_ || produced_ - consumed_ < slots_.size();
            });
            if (!has_more) return;
            Slot& slot = slots_[produced_ % slots_.size()];
            slot.bytes.clear();
            slot.result = source_->read(slot.bytes.prepare(kSlotBytes), kSlotBytes);
            slot.bytes.truncate(slot.result.size);
            has_more = slot.result.size > 0;
            change([&] { ++produced_; });
        }
    }

    std::unique_ptr<Source> source_;
    std::array<Slot, 8> slots_;
    std::mutex mutex_;
    std::condition_variable changed_;
    size_t produced_ = 0;
    size_t consumed_ = 0;
    size_t position_ = 0;
    bool is_closing_ = false;
    Thread thread_;  // Last, so that it is joined before the rest goes.
};

}  // namespace

std::unique_ptr<Source> read_ahead(std::unique_ptr<Source> source) {
    return std::make_unique<ReadAheadSource>(std::move(source));
}

}  // namespace jitawk
