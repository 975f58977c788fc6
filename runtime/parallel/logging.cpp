#include "runtime/parallel/logging.h"

namespace jitawk::ops {

void abandon_chunk(Context& context) { Worker::of(context).abandon_chunk(); }

Value shared_element(Context& context, Array& array, Key key) {
    return array.belongs_to(context.heap) ? array.at(key) : existing_element(context, array, key);
}

// Failing abandons a worker's chunk, and is the end of a part.
Value existing_element(Context& context, Array& array, Key key) {
    const Value* element = array.find(key);
    if (element == nullptr)
        context.fail("this adds a missing element, which other parts would not see; test it with 'in'");
    return array.belongs_to(context.heap) ? *element : borrow_across_threads(*element);
}

// Using an element that is not yet a scalar or an array would make it one.
Value& shared_cell(Context& context, Array& array, Key key) {
    const Value element = existing_element(context, array, key);
    if (element.kind() == Kind::Untyped || (element.kind() >= Kind::Array && !is_array(element)))
        context.fail("this decides whether an element is an array, which other parts would not see");
    return context.working.borrowed_cell = element;
}

bool test_scalar(Context& context, int64_t action, Value operand) {
    Worker& worker = Worker::of(context);
    const auto target = static_cast<size_t>(action >> 8);
    return worker.begin_test(target, worker.writer(target).find_scalar(), static_cast<Effect>(action), operand);
}

bool test_element(Context& context, int64_t action, Key key, Value operand) {
    Worker& worker = Worker::of(context);
    const auto target = static_cast<size_t>(action >> 8);
    return worker.begin_test(target, worker.writer(target).find_element(key), static_cast<Effect>(action), operand);
}

void log_condition(Context& context, int64_t action) {
    Worker::of(context).add_condition(static_cast<size_t>(action >> 8));
}

void end_test(Context& context) { Worker::of(context).end_test(); }

void log_scalar_slowly(Context& context, int64_t action, Value operand) {
    Worker& worker = Worker::of(context);
    worker.abandon_if_it_would_warn(static_cast<size_t>(action >> 8), static_cast<Effect>(action), operand);
    worker.writer(static_cast<size_t>(action >> 8)).add(worker.make_entry(static_cast<Effect>(action), operand));
}

void log_element(Context& context, int64_t action, Key key, Value operand) {
    Worker& worker = Worker::of(context);
    worker.abandon_if_it_would_warn(static_cast<size_t>(action >> 8), static_cast<Effect>(action), operand);
    worker.writer(static_cast<size_t>(action >> 8)).add(key, worker.make_entry(static_cast<Effect>(action), operand));
}

void log_output(Context& context, int64_t redirection, Text name) {
    if (name.size() == 0) abandon_chunk(context);
    if (context.stacks_records) context.tables.aim(static_cast<Redirection>(redirection), name.view());
    Worker::of(context).direct_output(static_cast<Redirection>(redirection), name.view());
}

void log_standard_output(Context& context) { Worker::of(context).direct_output(Redirection::Write, ""); }

}  // namespace jitawk::ops
