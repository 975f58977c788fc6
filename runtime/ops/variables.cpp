#include "runtime/ops/variables.h"

#include "runtime/value/number_format.h"

namespace jitawk::ops {
namespace {

Value& follow_alias(Value& cell) { return cell.kind() == Kind::Alias ? *cell.as<Value>() : cell; }

}  // namespace

Text integer_text(Buffer& scratch, int64_t integer) {
    scratch.clear();
    append_integer(scratch, integer);
    return Text::view_of(scratch.view());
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

void store_scalar(Context& context, Value& cell, Value value, Text name) {
    if (cell.kind() >= Kind::Array) settle_as_scalar(context, cell, name);
    context.heap.assign(follow_alias(cell), value.kind() == Kind::Untyped ? Value::of_kind(Kind::Unassigned) : value);
}

Value share(Context& context, Value& cell) {
    Value& target = follow_alias(cell);
    if (target.kind() == Kind::Untyped) {
        target = context.heap.make_array();
        target.as<Array>()->role = Array::Role::Undecided;
    }
    return context.heap.keep(target);
}

Value peek(Value& cell) {
    const Value value = follow_alias(cell);
    if (value.kind() != Kind::Array || is_array(value)) return value;
    return Value::of_kind(value.as<Array>()->role == Array::Role::Scalar ? Kind::Unassigned : Kind::Untyped);
}

Value read_element_slowly(Context& context, Value& cell, Text name) {
    const Value value = peek(cell);
    return is_array(value) ? settle_as_scalar(context, cell, name) : value;
}

void fail_recursion(Context& context) { context.fail("function calls are nested too deeply"); }

}  // namespace jitawk::ops
