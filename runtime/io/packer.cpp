#include "runtime/io/packer.h"

namespace jitawk {

Buffer Packer::collect() {
    thread_.reset();
    return std::move(packed_);
}

Buffer Packer::pack(std::string_view text, bool ends_file) {
    Buffer ready = collect();
    if (!text.empty()) compressor_->compress(text, ready);
    if (ends_file) compressor_->compress({}, ready);
    return ready;
}

Buffer Packer::pack_later(Buffer& text) {
    Buffer ready = pack(has_thread_ ? "" : text.view(), false);
    if (!has_thread_) {
        text.clear();
        return ready;
    }
    taken_.swap(text);
    const size_t last_line = taken_.view().rfind('\n', taken_.size() - 2) + 1;
    const size_t cut = last_line > 0 ? last_line : taken_.size() - 1;
    text.assign(taken_.view().substr(cut));
    taken_.truncate(cut);
    const auto work = [this] { compressor_->compress(taken_.view(), packed_); };
    if (!thread_.emplace(work).is_running()) work();
    return ready;
}

}  // namespace jitawk
