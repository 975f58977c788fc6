#include "runtime/io/packer.h"

namespace jitawk {

Packer::~Packer() {
    const std::lock_guard lock(mutex_);
    is_closing_ = true;
    changed_.notify_all();
}

void Packer::work() {
    const std::unique_ptr<Compressor> compressor = format_.make_compressor();
    std::unique_lock lock(mutex_);
    while (true) {
        changed_.wait(lock, [&] { return is_closing_ || waiting_ > 0; });
        if (is_closing_) return;
        pack_next(*compressor, lock);
    }
}

void Packer::pack_next(Compressor& compressor, std::unique_lock<std::mutex>& lock) {
    Stretch& stretch = stretches_[stretches_.size() - waiting_--];
    lock.unlock();
    compressor.compress(stretch.text.view(), stretch.members);
    lock.lock();
    stretch.is_done = true;
    changed_.notify_all();
}

Buffer Packer::collect(size_t most_left) {
    Buffer ready;
    std::unique_lock lock(mutex_);
    while (!stretches_.empty() && (stretches_.front().is_done || stretches_.size() > most_left)) {
        if (Stretch& first = stretches_.front(); first.is_done) {
            if (ready.empty()) ready.swap(first.members);
            ready.append(first.members.view());
            spare_texts_.push_back(std::move(first.text));
            stretches_.pop_front();
        } else if (waiting_ > 0) {
            pack_next(*compressor_, lock);
        } else {
            changed_.wait(lock);
        }
    }
    return ready;
}

Buffer Packer::pack(std::string_view text, bool ends_file) {
    Buffer ready = collect(0);
    if (!text.empty()) compressor_->compress(text, ready);
    if (ends_file) compressor_->compress({}, ready);
    return ready;
}

Buffer Packer::pack_later(Buffer& text) {
    if (most_threads_ == 0) {
        Buffer ready = pack(text.view(), false);
        text.clear();
        return ready;
    }
    if (spare_texts_.empty()) spare_texts_.emplace_back();
    Buffer taken = std::exchange(text, std::move(spare_texts_.back()));
    spare_texts_.pop_back();
    const size_t last_line = taken.view().rfind('\n', taken.size() - 2) + 1;
    const size_t cut = last_line > 0 ? last_line : taken.size() - 1;
    text.assign(taken.view().substr(cut));
    taken.truncate(cut);
    {
        const std::lock_guard lock(mutex_);
        stretches_.push_back({std::move(taken)});
        if (++waiting_ > 1 && threads_.size() < most_threads_) threads_.emplace_back([this] { work(); });
        changed_.notify_all();
    }
    return collect(threads_.size() + 3);
}

}  // namespace jitawk
