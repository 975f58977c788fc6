#include "runtime/partial/folding.h"

#include <cmath>

namespace jitawk::ops {

Value existing_element(Context& context, Array& array, Key key) {
    const Value element = array.get(key);
    if (element.kind() == Kind::Absent)
        context.fail("this adds a missing element, which other parts would not see; test it with 'in'");
    return element;
}

// Using an element that is not yet a scalar or an array would make it one.
Value& existing_cell(Context& context, Array& array, Key key) {
    const Value element = existing_element(context, array, key);
    if (element.kind() == Kind::Untyped || (element.kind() >= Kind::Array && !is_array(element)))
        context.fail("this decides whether an element is an array, which other parts would not see");
    return context.working.borrowed_cell = element;
}

void fold_element(Context& context, int64_t action, Key key, Value operand) {
    const auto variable = static_cast<size_t>(action >> 8);
    const auto effect = static_cast<Effect>(action);
    if (!is_sum(effect)) return context.serial->folder->change(variable, key, effect, operand);
    // Subtracting a NaN keeps its sign.
    const double number = operand.as_number();
    context.serial->folder->add_to_element(variable, key,
                                           effect == kSubtract && !std::isnan(number) ? -number : number);
}

bool fold_scalar_test(Context& context, int64_t action, Value operand) {
    return fold_element_test(context, action, kScalarKey, operand);
}

bool fold_element_test(Context& context, int64_t action, Key key, Value operand) {
    return context.serial->folder->begin_test(static_cast<size_t>(action >> 8), key, static_cast<Effect>(action),
                                              operand);
}

void begin_other_arm(Context& context) { context.serial->folder->begin_other_arm(); }

void end_folded_test(Context& context) { context.serial->folder->end_test(); }

Buffer& fold_output(Context& context, int64_t redirection, Text name) {
    const auto how = static_cast<Redirection>(redirection);
    if (context.options.sandbox) context.fail("redirection is not allowed in sandbox mode");
    if (name.size() == 0) context.fail("the name in a redirection is empty");
    if (context.stacks_records) context.tables.aim(how, name.view());
    return context.serial->folder->output(how, is_standard_output(how, name.view()) ? "" : name.view());
}

Buffer& fold_standard_output(Context& context) { return context.serial->folder->output(Redirection::Write, ""); }

}  // namespace jitawk::ops
