// What the main rules do on a worker in place of touching what threads share. Each `form` is a packed RequestForm.
#pragma once

#include "runtime/parallel/worker.h"

namespace jitawk::ops {

[[noreturn]] void abandon_chunk(Context& context);
inline void poll_cancellation(Context& context) { Runner::of(context).poll(); }

// These are for an array that may be shared. The first comes before a change to it.
inline void require_own_array(Context& context, Array& array) {
    if (!array.belongs_to(context.heap)) [[unlikely]]
        abandon_chunk(context);
}
// Reading a missing element would create it, which abandons the chunk.
Value shared_element(Context& context, Array& array, Key key);
// Where nothing can tell whether it was created.
inline Value unwatched_element(Context& context, Array& array, Key key) {
    Cell* cell = array.find_cell(key);
    const Value element = cell != nullptr ? cell->read(array.cells()) : Value();
    return array.belongs_to(context.heap) ? element : borrow_across_threads(element);
}
// As shared_element(), where elements may be arrays. The result may be a copy, which lasts until the next call.
Value& shared_cell(Context& context, Array& array, Key key);
// In place of assignments, which a worker can make only if they change nothing.
void require_element(Context& context, Array& array, Key key, Value value);
void require_special(Context& context, int64_t which, Value value);

// Says where the next statement's output, which goes to the worker's own buffer, is meant for.
void direct_output(Context& context, int64_t redirection, Text name);
void direct_standard_output(Context& context);

inline int64_t hash_of(Context& context, Key key) { return key.hash(context.heap.hash_seed()); }
// The key is ignored unless the form has one.
[[gnu::always_inline]] inline char* open_request(Context& context, int64_t form, Key key, int64_t hash) {
    Worker& worker = Worker::of(context);
    worker.check_request_count();
    return worker.outbox.open(RequestForm::unpack(form), key, static_cast<uint32_t>(hash));
}
inline void put_number(char* request, int64_t word, double number) {
    store_at(request, static_cast<size_t>(word), number);
}
inline void put_value(Context& context, char* request, int64_t word, Value value) {
    store_at(request, static_cast<size_t>(word), Worker::of(context).outbox.pack(value));
}

// Likewise for a transaction that only adds.
[[gnu::always_inline]] inline char* open_sum(Context& context, int64_t form, Key key, int64_t hash) {
    Worker& worker = Worker::of(context);
    const RequestForm unpacked = RequestForm::unpack(form);
    worker.check_request_count();
    if (worker.shift.combines[unpacked.family] != 0)
        return worker.outbox.open_sum(unpacked, key, static_cast<uint32_t>(hash));
    return worker.outbox.open_empty_sum(unpacked, key, static_cast<uint32_t>(hash));
}
[[noreturn, gnu::cold]] void refuse_addend(Context& context, int64_t family);
inline void put_addend(Context& context, char* request, int64_t word, int64_t family, double addend) {
    Worker& worker = Worker::of(context);
    if (worker.shift.combines[static_cast<size_t>(family)] != 0) {
        if (!suits_combined_sum(Value::number(addend))) refuse_addend(context, family);
        worker.added += std::abs(addend);
        addend += load_at<double>(request, static_cast<size_t>(word));
    }
    put_number(request, word, addend);
}

inline void receive_reply(Context& context, int64_t transaction) {
    Worker::of(context).inboxes[static_cast<size_t>(transaction)].take_next();
}
inline double replied_number(Context& context, int64_t transaction, int64_t word) {
    return load_at<double>(Worker::of(context).inboxes[static_cast<size_t>(transaction)].request,
                           static_cast<size_t>(word));
}
inline Value replied_value(Context& context, int64_t transaction, int64_t word) {
    const Inbox& inbox = Worker::of(context).inboxes[static_cast<size_t>(transaction)];
    return unpack_value(*inbox.texts, load_at<Value>(inbox.request, static_cast<size_t>(word)));
}

}  // namespace jitawk::ops
