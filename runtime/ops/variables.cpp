#include "runtime/ops/variables.h"

#include "runtime/text/number_format.h"

namespace jitawk::ops {

Text integer_text(Buffer& scratch, int64_t integer) {
    scratch.clear();
    append_integer(scratch, integer);
    return Text::view_of(scratch.view()).with_ascii_bit(Value::kAsciiBit);
}

Value special(Context& context, int64_t which) { return get_special(context, static_cast<Special>(which)); }
void assign_special(Context& context, int64_t which, Value value) {
    set_special(context, static_cast<Special>(which), value);
}
void publish_specials(Context& context) { context.globals.publish_specials(); }
void adopt_specials(Context& context) { context.globals.adopt_specials(); }

Value settle_as_scalar(Context& context, Value& cell, Text name) {
    Value& target = follow_alias(cell);
    if (is_array(target)) context.fail(concat("attempt to use the array ", name.view(), " as a scalar"));
    if (target.kind() == Kind::Array) target.as<Array>()->role = Array::Role::Scalar;
    if (target.kind() == Kind::Array || target.kind() == Kind::Untyped)
        context.heap.assign(target, Value::of_kind(Kind::Unassigned));
    return target;
}

Array& settle_as_array(Context& context, Value& cell, Text name) {
    Value& target = follow_alias(cell);
    if (target.kind() == Kind::Untyped) target = context.heap.make_array();
    if (target.kind() != Kind::Array || target.as<Array>()->role == Array::Role::Scalar) {
        context.fail(concat("attempt to use the scalar ", name.view(), " as an array"));
    }
    target.as<Array>()->role = Array::Role::Array;
    return *target.as<Array>();
}

void store_scalar_slowly(Context& context, Value& cell, Value value, Text name) {
    if (cell.kind() >= Kind::Array) settle_as_scalar(context, cell, name);
    context.heap.assign(follow_alias(cell), value.kind() == Kind::Untyped ? Value::of_kind(Kind::Unassigned) : value);
}

Value share_slowly(Context& context, Value& cell) {
    Value& target = follow_alias(cell);
    if (target.kind() == Kind::Untyped) {
        target = context.heap.make_array();
        target.as<Array>()->role = Array::Role::Undecided;
    }
    return context.heap.keep(target);
}

Value peek(Value& cell) { return contents_of(cell); }

Value read_element_slowly(Context& context, Value& cell, Text name) {
    const Value value = peek(cell);
    return is_array(value) ? settle_as_scalar(context, cell, name) : value;
}

void fail_recursion(Context& context) {
    context.calls.hide_recursion();
    context.fail("function calls are nested too deeply");
}

}  // namespace jitawk::ops
