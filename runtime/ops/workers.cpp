#include "runtime/ops/workers.h"

namespace jitawk::ops {

void abandon_chunk(Context& context) { context.worker->abandon_chunk(); }

Value shared_element(Context& context, Array& array, Key key) {
    if (array.belongs_to(context.heap)) return array.at(key);
    const Value* element = array.find(key);
    if (element == nullptr) abandon_chunk(context);
    return borrow_across_threads(*element);
}

void log_scalar(Context& context, int64_t action, Value operand) {
    Worker& worker = *context.worker;
    worker.writer(static_cast<size_t>(action >> 8)).add(worker.make_entry(static_cast<Effect>(action), operand));
}

void log_element(Context& context, int64_t action, Key key, Value operand) {
    Worker& worker = *context.worker;
    worker.writer(static_cast<size_t>(action >> 8)).add(key, worker.make_entry(static_cast<Effect>(action), operand));
}

void log_output(Context& context, int64_t redirection, Text name) {
    if (name.size() == 0) abandon_chunk(context);
    context.worker->direct_output(static_cast<Redirection>(redirection), name.view());
}

void log_standard_output(Context& context) { context.worker->direct_output(Redirection::Write, ""); }

}  // namespace jitawk::ops
