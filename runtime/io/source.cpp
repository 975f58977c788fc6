#include "runtime/io/source.h"

#include <poll.h>

#include <cerrno>
#include <climits>

namespace jitawk {
namespace {

class PrefixedSource final : public Source {
public:
    PrefixedSource(std::string_view prefix, std::unique_ptr<Source> rest) : prefix_(prefix), rest_(std::move(rest)) {}

    SourceRead read(char* target, size_t capacity) override {
        if (position_ == prefix_.size()) return rest_ ? rest_->read(target, capacity) : SourceRead();
        const size_t size = prefix_.copy(target, capacity, position_);
        position_ += size;
        return {size};
    }
    std::optional<size_t> distance_back(std::string_view tail) const override {
        const std::optional<size_t> distance = rest_ ? rest_->distance_back(tail) : std::nullopt;
        return distance ? std::optional(*distance + prefix_.size() - position_) : std::nullopt;
    }
    void drop_held_bytes() override { position_ = prefix_.size(); }

private:
    std::string prefix_;
    size_t position_ = 0;
    std::unique_ptr<Source> rest_;
};

class InterruptedSource final : public Source {
public:
    InterruptedSource(SourceRead interruption, std::unique_ptr<Source> rest)
        : interruption_(std::move(interruption)), rest_(std::move(rest)) {}

    SourceRead read(char* target, size_t capacity) override {
        return interruption_ ? *std::exchange(interruption_, std::nullopt) : rest_->read(target, capacity);
    }

private:
    std::optional<SourceRead> interruption_;
    std::unique_ptr<Source> rest_;
};

SourceRead failure(int error) { return {0, {{error, error_text(error)}}}; }

}  // namespace

bool FileSource::is_ready(Waiter::Duration time) const { return becomes_ready(file_.get(), POLLIN, time); }

int FileSource::await_input() {
    using Duration = Waiter::Duration;
    if (patience_ > Duration::zero()) return is_ready(patience_) ? 0 : EAGAIN;
    if (timeout_ == Duration::zero()) {
        if (waiter_ != nullptr) waiter_->before_reading(file_.get(), Duration::max(), is_flowing_);
        return 0;
    }
    const auto deadline = std::chrono::steady_clock::now() + timeout_;
    if (waiter_ != nullptr) waiter_->before_reading(file_.get(), timeout_, is_flowing_);
    return is_ready(deadline - std::chrono::steady_clock::now()) ? 0 : ETIMEDOUT;
}

SourceRead FileSource::read(char* target, size_t capacity) {
    if (const int error = await_input()) return failure(error);
    const ssize_t size = read_some(file_.get(), target, std::min<uint64_t>(capacity, limit_));
    limit_ -= static_cast<uint64_t>(std::max<ssize_t>(size, 0));
    is_flowing_ = size >= PIPE_BUF;
    if (size >= static_cast<ssize_t>(kUsualPipeSize) && !std::exchange(has_been_full_, true)) widen_pipe(file_.get());
    return size < 0 ? failure(errno) : SourceRead{static_cast<size_t>(size)};
}

std::unique_ptr<Source> with_prefix(std::string_view prefix, std::unique_ptr<Source> rest) {
    return std::make_unique<PrefixedSource>(prefix, std::move(rest));
}

std::unique_ptr<Source> with_interruption(SourceRead interruption, std::unique_ptr<Source> rest) {
    return std::make_unique<InterruptedSource>(std::move(interruption), std::move(rest));
}

}  // namespace jitawk
