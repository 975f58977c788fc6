#include "runtime/ops/workers.h"

namespace jitawk::ops {

void abandon_chunk(Context& context) { context.worker->abandon_chunk(); }

Value shared_element(Context& context, Array& array, Key key) {
    if (array.belongs_to(context.heap)) return array.at(key);
    const Value* element = array.find(key);
    if (element == nullptr) abandon_chunk(context);
    return borrow_across_threads(*element);
}

int64_t log_key(Context& context, int64_t target, Key key) {
    return context.worker->cell_for(static_cast<size_t>(target), key);
}

void log_effect(Context& context, int64_t target, int64_t cell, int64_t effect, Value operand) {
    context.worker->log_effect(static_cast<size_t>(target), static_cast<uint32_t>(cell), static_cast<Effect>(effect),
                               operand);
}

void log_sum(Context& context, int64_t target, int64_t cell, double addend) {
    context.worker->log(static_cast<size_t>(target),
                        {std::bit_cast<uint64_t>(addend), static_cast<uint32_t>(cell), kSum, Kind::Number});
}

void log_output(Context& context, int64_t redirection, Text name) {
    if (name.size() == 0) abandon_chunk(context);
    context.worker->direct_output(static_cast<Redirection>(redirection), name.view());
}

void log_standard_output(Context& context) { context.worker->direct_output(Redirection::Write, ""); }

}  // namespace jitawk::ops
