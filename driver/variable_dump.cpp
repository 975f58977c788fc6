#include "driver/variable_dump.h"

#include <map>

namespace jitawk {
namespace {

// A number has all of its digits, whatever CONVFMT is.
std::string describe_value(Context& context, Value value) {
    if (value.kind() == jitawk::Kind::Untyped) return "untyped variable";
    if (value.kind() == jitawk::Kind::Unassigned) return "uninitialized scalar";
    if (is_array(value)) return concat("array, ", value.as<Array>()->size(), " elements");
    if (value.kind() == jitawk::Kind::Regex) return concat("@/", value.view(), '/');
    Buffer text;
    if (!value.is_number()) {
        const std::string_view typed = to_text(context.conversions, text, value).view();
        return value.is_big() ? std::string(typed) : concat('"', spell_portably(typed), '"');
    }
    append_formatted_number(text, {.precision = 17, .letter = 'g'}, value.as_number());
    return std::string(text.view());
}

}  // namespace

std::string dump_variables(Context& context) {
    std::map<std::string_view, std::string> values;
    for (size_t index = 0; index < kSpecials.size(); ++index) {
        const auto special = static_cast<Special>(index);
        if (!is_extension(special) || context.options.has_extensions())
            values[kSpecials[index].name] = describe_value(context, get_special(context, special));
    }
    for (size_t index = 0; const GlobalSlot& slot : context.program.image.globals) {
        if (slot.is_variable() && !slot.text.empty())
            values[slot.text] = describe_value(context, context.globals.value_of(index));
        ++index;
    }
    std::string text;
    for (const auto& [name, value] : values) text += concat(name, ": ", value, '\n');
    return text;
}

}  // namespace jitawk
