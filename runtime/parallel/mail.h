// The requests that one pass over a chunk sends to the shards, and their replies.
//
// A request is a few words, laid out as its RequestForm says. Text that it points to is kept beside it, by offset.
#pragma once

#include <vector>

#include "runtime/value/key.h"

namespace jitawk {

struct RequestHeader {
    static constexpr uint32_t kMostRequests = 1 << 21;  // In one pass over a chunk.

    static RequestHeader make(uint32_t hash, uint32_t number, uint32_t transaction) {
        return {hash, number << 8 | transaction};
    }
    uint32_t number() const { return bits >> 8; }
    uint32_t transaction() const { return bits & 0xff; }

    uint32_t hash;  // Of the key.
    uint32_t bits;
};

template <typename Word>
void store_at(char* request, size_t word, Word contents) {
    std::memcpy(request + word * sizeof(uint64_t), &contents, sizeof contents);
}

template <typename Word>
Word load_at(const char* request, size_t word) {
    return load<Word>(request + word * sizeof(uint64_t));
}

// Constants, and the texts of shared variables, outlast the workers. Any other text travels as a copy.
inline Value pack_value(Buffer& texts, Value value) {
    if (!value.is_view() && !value.is_counted()) [[likely]]
        return value;
    const size_t offset = texts.size();
    texts.append_padded(value.view());
    return {offset, (value.tag & ~Value::kCountedBit) | Value::kViewBit};
}

inline Value unpack_value(const Buffer& texts, Value value) {
    if (value.is_view()) [[unlikely]]
        value.payload += reinterpret_cast<uint64_t>(texts.data());
    return value;
}

inline Key unpack_key(const Buffer& texts, const char* request) {
    Key key = load_at<Key>(request, 1);
    if (key.form() == Key::kLong) [[unlikely]]
        key.low += reinterpret_cast<uint64_t>(texts.data());
    return key;
}

// What goes to one shard.
struct alignas(kCacheLine) Batch {
    Buffer requests;
    Buffer texts;
    Buffer reply_texts;
};

struct Route {
    uint32_t shard;
    uint32_t offset;
};

struct Mail {
    void clear(size_t shard_count, size_t transaction_count) {
        batches.resize(shard_count);
        for (Batch& batch : batches) {
            batch.requests.clear();
            batch.texts.clear();
            batch.reply_texts.clear();
        }
        routes.resize(transaction_count);
        for (Buffer& list : routes) list.clear();
        first_request = request_count = 0;
    }
    char* request_at(Route route) const { return batches[route.shard].requests.data() + route.offset; }

    std::vector<Batch> batches;  // By shard.
    std::vector<Buffer> routes;  // By transaction: a Route for each request, if they get replies.
    uint32_t first_request = 0;  // Those before it came of a wrong guess.
    uint32_t request_count = 0;
};

}  // namespace jitawk
