#include "runtime/support/buffer.h"

#include <algorithm>
#include <cstdlib>

namespace jitawk {

// malloc() puts a large block 16 bytes into a page, which is a bad place to read a file to: see room_to_skip().
constexpr size_t kLead = 16;

Buffer::~Buffer() {
    if (limit_ != data_) std::free(data_ - kLead);
}

void Buffer::grow(size_t extra) {
    constexpr size_t kSmallest = 64;
    const size_t used = size();
    const size_t old_capacity = static_cast<size_t>(limit_ - data_);
    const size_t capacity = std::max({used + extra + 1, old_capacity * 2, kSmallest});
    data_ =
        static_cast<char*>(reallocate(old_capacity > 0 ? data_ - kLead : nullptr, kLead + capacity + kPadding)) + kLead;
    end_ = data_ + used;
    limit_ = data_ + capacity;
}

void Buffer::append(std::string_view text) {
    checks::count(checks::Work::Copied, text.size());
    end_ = std::copy(text.begin(), text.end(), prepare(text.size()));
}

void Buffer::assign(std::string_view text) {
    clear();
    if (text.empty()) return;
    checks::count(checks::Work::Copied, text.size());
    std::memmove(prepare(text.size()), text.data(), text.size());
    end_ += text.size();
}

}  // namespace jitawk
