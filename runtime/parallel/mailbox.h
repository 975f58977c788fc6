// A worker's side of the mail: it sends requests to the shards, and finds their replies in a later pass.
#pragma once

#include "runtime/parallel/mail.h"
#include "runtime/program/plan_image.h"

namespace jitawk {

class Outbox {
public:
    explicit Outbox(size_t partitions) : partitions_(partitions) {}

    void start(Mail& mail) {
        mail_ = &mail;
        batches_ = mail.batches.data();
        count_ = 0;
        forget_sums();
    }
    uint32_t count() const { return count_; }
    // No later addend joins a request that has been sent.
    void forget_sums() { ++epoch_; }

    // These return the request, for its inputs to be put in.
    [[gnu::always_inline]] char* open(RequestForm form, Key key, uint32_t hash) {
        const size_t shard = shard_of(form, hash);
        Buffer& requests = (batch_ = batches_ + shard)->requests;
        char* request = requests.prepare(form.words * sizeof(uint64_t));
        if (form.has_replies) note_route(form.transaction, shard);
        requests.commit(request + form.words * sizeof(uint64_t));
        // Another core was the last to read there.
        __builtin_prefetch(request + 8 * kCacheLine, 1);
        store_at(request, 0, RequestHeader::make(hash, count_++, form.transaction));
        if (form.is_keyed && key.form() == Key::kLong) [[unlikely]]
            key.low = pack(Text::view_of(key.long_text())).payload;
        if (form.is_keyed) store_at(request, 1, key);
        return request;
    }
    // For a transaction that only adds, and whose addends are whole: the last request with this key serves again.
    [[gnu::always_inline]] char* open_sum(RequestForm form, Key key, uint32_t hash) {
        RecentSum& recent = recent_sums_[(hash + form.transaction) % kRecentSums];
        const uint64_t mark = epoch_ << 8 | form.transaction;
        if (recent.mark == mark && recent.hash == hash) {
            const Batch& batch = batches_[shard_of(form, hash)];
            char* request = batch.requests.data() + recent.offset;
            if (!form.is_keyed || unpack_key(batch.texts, request).equals(key)) {
                checks::took(Optimisation::CombinedSums);
                return request;
            }
        }
        char* request = open_empty_sum(form, key, hash);
        recent = {mark, hash, static_cast<uint32_t>(request - batch_->requests.data())};
        return request;
    }
    [[gnu::always_inline]] char* open_empty_sum(RequestForm form, Key key, uint32_t hash) {
        char* request = open(form, key, hash);
        // Adding this changes nothing, not even the sign of a zero.
        for (uint32_t word = form.first_input(); word < form.words; ++word) store_at(request, word, -0.0);
        return request;
    }
    // For the request that was opened last.
    Value pack(Value value) { return pack_value(batch_->texts, value); }

private:
    static constexpr size_t kRecentSums = 8192;

    struct RecentSum {
        uint64_t mark;
        uint32_t hash;
        uint32_t offset;
    };

    // Shard 0 has the ordered families. The others go by the hash's high bits, since a table uses the low ones.
    size_t shard_of(RequestForm form, uint32_t hash) const {
        return form.is_ordered ? 0 : 1 + (hash * partitions_ >> 32);
    }
    void note_route(uint32_t transaction, size_t shard) {
        Buffer& routes = mail_->routes[transaction];
        char* end = routes.prepare(sizeof(Route));
        store_at(end, 0, Route{static_cast<uint32_t>(shard), static_cast<uint32_t>(batch_->requests.size())});
        routes.commit(end + sizeof(Route));
    }

    size_t partitions_;
    Mail* mail_ = nullptr;
    Batch* batches_ = nullptr;  // Its own, one step nearer.
    Batch* batch_ = nullptr;
    uint32_t count_ = 0;
    uint64_t epoch_ = 0;
    std::array<RecentSum, kRecentSums> recent_sums_{};
};

// Goes through one transaction's replies, in the order of the requests.
class Inbox {
public:
    // The requests are those of `first`, if it is not null, and then those of `rest`.
    void start(uint32_t transaction, const Mail* first, const Mail& rest);

    void take_next() {
        if (next_ == end_) [[unlikely]]
            turn_to(*rest_);
        constexpr ptrdiff_t kAhead = 12;
        if (end_ - next_ > kAhead) __builtin_prefetch(mail_->request_at(next_[kAhead]));
        request = mail_->request_at(*next_);
        texts = &mail_->batches[next_++->shard].reply_texts;
    }

    const char* request = nullptr;
    const Buffer* texts = nullptr;

private:
    void turn_to(const Mail& mail);

    uint32_t transaction_ = 0;
    const Mail* mail_ = nullptr;
    const Mail* rest_ = nullptr;
    const Route* next_ = nullptr;
    const Route* end_ = nullptr;
};

}  // namespace jitawk
