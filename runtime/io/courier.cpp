#include "runtime/io/courier.h"

#include <fcntl.h>

namespace jitawk {
namespace {

constexpr std::chrono::milliseconds kLongestDelay{20};
constexpr size_t kLargestParcel = size_t{32} << 10;
constexpr size_t kStackBytes = size_t{1} << 20;

// Never waits, and allocates nothing.
void deliver(Courier::Parcel& parcel) {
    std::string_view rest = parcel.text.view();
    if (parcel.error == 0) parcel.error = write_what_fits(parcel.descriptor, rest);
    parcel.text.assign(rest);
    parcel.read_end.close();
    parcel.is_listed = !rest.empty() && parcel.error == 0;
}

}  // namespace

Courier::~Courier() {
    const std::lock_guard lock(mutex_);
    is_closing_ = true;
    changed_.notify_one();
}

std::unique_ptr<Courier::Parcel> Courier::make_parcel(int write_end, FileDescriptor read_end) {
    fcntl(write_end, F_SETFL, O_NONBLOCK);
    auto parcel = std::make_unique<Parcel>(Parcel{write_end, std::move(read_end)});
    // Running out of memory ends in a flush, so nothing may grow while the lock is held.
    parcel->text.prepare(kLargestParcel);
    if (!thread_) thread_.emplace([this] { make_rounds(); }, kStackBytes);
    post(*parcel, Buffer().view());
    return parcel;
}

bool Courier::post(Parcel& parcel, std::string_view text) {
    const std::lock_guard lock(mutex_);
    if (parcel.error != 0 || text.size() >= parcel.text.spare() || !thread_->is_running()) return false;
    parcel.text.append_padded(text);
    if (!parcel.is_listed) list(parcel);
    return true;
}

void Courier::list(Parcel& parcel) {
    parcel.is_listed = true;
    parcel.next = std::exchange(first_, &parcel);
    if (std::exchange(is_idle_, false)) changed_.notify_one();
}

void Courier::drop_unlisted() {
    for (Parcel** link = &first_; *link != nullptr;) {
        if ((*link)->is_listed) {
            link = &(*link)->next;
        } else {
            *link = (*link)->next;
        }
    }
}

int Courier::recall(Parcel& parcel, Buffer& text) {
    {
        const std::lock_guard lock(mutex_);
        if (std::exchange(parcel.is_listed, false)) drop_unlisted();
    }
    if (!parcel.text.empty()) {
        const size_t size = text.size();
        text.commit(text.prepare(parcel.text.size()) + parcel.text.size());
        std::memmove(text.data() + parcel.text.size(), text.data(), size);
        std::memcpy(text.data(), parcel.text.data(), parcel.text.size());
        parcel.text.clear();
    }
    return std::exchange(parcel.error, 0);
}

void Courier::make_rounds() {
    std::unique_lock lock(mutex_);
    while (!is_closing_) {
        is_idle_ = first_ == nullptr;
        changed_.wait(lock, [&] { return !is_idle_ || is_closing_; });
        changed_.wait_for(lock, kLongestDelay, [&] { return is_closing_; });
        for (Parcel* parcel = first_; parcel != nullptr; parcel = parcel->next) deliver(*parcel);
        drop_unlisted();
    }
}

}  // namespace jitawk
