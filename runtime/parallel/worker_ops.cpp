#include "runtime/parallel/worker_ops.h"

namespace jitawk::ops {
namespace {

bool is_same_scalar(Context& context, Value stored, Value value) {
    return stored.kind() < Kind::Array &&
           (are_identical(stored, value) || are_identical(stored, spell_out(context.working.spelling, value)));
}

}  // namespace

void abandon_chunk(Context& context) { Runner::of(context).abandon_chunk(); }

Value shared_element(Context& context, Array& array, Key key) {
    if (array.belongs_to(context.heap)) return array.cell_at(key).read(array.cells());
    const Value element = array.get(key);
    if (element.kind() == Kind::Absent) abandon_chunk(context);
    return borrow_across_threads(element);
}

// Using an element that is not yet a scalar or an array would make it one.
Value& shared_cell(Context& context, Array& array, Key key) {
    if (array.belongs_to(context.heap)) return array.at(key);
    Value element = shared_element(context, array, key);
    if (element.kind() == Kind::Untyped || (element.kind() >= Kind::Array && !is_array(element)))
        abandon_chunk(context);
    element.tag &= ~Value::kCountedBit;
    return context.working.borrowed_cell = element;
}

void require_element(Context& context, Array& array, Key key, Value value) {
    if (!is_same_scalar(context, array.get(key), value)) abandon_chunk(context);
}

// Assigning any of these finishes the record under the old setting, which is the same.
void require_special(Context& context, int64_t which, Value value) {
    if (!is_same_scalar(context, get_special(context, static_cast<Special>(which)), value)) abandon_chunk(context);
    if (static_cast<Special>(which) == Special::OFS) context.record.whole(context);
}

void direct_output(Context& context, int64_t redirection, Text name) {
    if (name.size() == 0) abandon_chunk(context);
    if (context.stacks_records) context.tables.aim(static_cast<Redirection>(redirection), name.view());
    Worker::of(context).direct_output(static_cast<Redirection>(redirection), name.view());
}

void direct_standard_output(Context& context) { Worker::of(context).direct_output(Redirection::Write, ""); }

void refuse_addend(Context& context, int64_t family) {
    Worker::of(context).abandon({Stop::Cause::InexactSum, 0, static_cast<uint32_t>(family)});
}

}  // namespace jitawk::ops
