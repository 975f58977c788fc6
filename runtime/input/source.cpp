#include "runtime/input/source.h"

#include <poll.h>

#include <cerrno>

namespace jitawk {
namespace {

class PrefixedSource final : public Source {
public:
    PrefixedSource(std::string_view prefix, std::unique_ptr<Source> rest) : prefix_(prefix), rest_(std::move(rest)) {}

    SourceRead read(char* target, size_t capacity) override {
        if (position_ == prefix_.size()) return rest_->read(target, capacity);
        const size_t size = prefix_.copy(target, capacity, position_);
        position_ += size;
        return {size};
    }
    bool is_verbatim() const override { return position_ == prefix_.size() && rest_->is_verbatim(); }

private:
    std::string prefix_;
    size_t position_ = 0;
    std::unique_ptr<Source> rest_;
};

SourceRead failure(int error) { return {0, {{error, error_text(error)}}}; }

}  // namespace

bool FileSource::is_ready(int milliseconds) const {
    pollfd request{file_.get(), POLLIN, 0};
    int ready = 0;
    while ((ready = poll(&request, 1, milliseconds)) < 0 && errno == EINTR) {}
    return ready != 0;
}

SourceRead FileSource::read(char* target, size_t capacity) {
    if (timeout_ > 0 && !is_ready(timeout_)) return failure(ETIMEDOUT);
    const ssize_t size = read_some(file_.get(), target, capacity);
    return size < 0 ? failure(errno) : SourceRead{static_cast<size_t>(size)};
}

std::unique_ptr<Source> with_prefix(std::string_view prefix, std::unique_ptr<Source> rest) {
    return std::make_unique<PrefixedSource>(prefix, std::move(rest));
}

}  // namespace jitawk
