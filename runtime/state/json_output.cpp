#include "runtime/state/json_output.h"

#include <charconv>
#include <cmath>

#include "runtime/text/json.h"
#include "runtime/value/key_list.h"

namespace jitawk {
namespace {

class JsonWriter {
public:
    JsonWriter(Context& context, Buffer& target) : context_(context), target_(target) {}

    void write(Value value, size_t depth) {
        value = spell_out(context_.conversions.digits, value);
        if (value.kind() == Kind::Array) return write_array(*value.as<Array>(), depth + 1);
        if (value.is_unset() || value.kind() == Kind::MissingField) return target_.append("null");
        if (value.is_boolean()) return target_.append(value.as_number() != 0 ? "true" : "false");
        if (value.has_number()) return write_number(value.as_number());
        if (value.is_big()) return write_big(value);
        if (value.kind() == Kind::Input && is_json_number(value.view())) return target_.append(value.view());
        for (const std::string_view word : kNotFinite) {
            if (value.kind() == Kind::Input && value.view() == spell_not_finite(word)) return target_.append(word);
        }
        append_json_string(target_, value.view());
    }

private:
    // With the fewest digits that give the same number.
    void write_number(double number) {
        constexpr size_t kLongest = 32;
        if (!std::isfinite(number)) return target_.append("null");
        if (number == std::trunc(number) && std::abs(number) < 0x1p63)
            return append_number(context_.conversions, target_, number, context_.conversions.conversion_format);
        char* start = target_.prepare(kLongest);
        target_.commit(std::to_chars(start, start + kLongest, number).ptr);
    }

    // An integer keeps all its digits.
    void write_big(Value number) {
        const Owned whole(context_.heap, context_.conversions.big_numbers->truncate(number));
        const double nearest = to_number(context_.conversions, number);
        if (context_.conversions.big_numbers->compare(whole.get(), number) != Order::Equal)
            return write_number(nearest);
        const std::string digits = to_string(context_.conversions, whole.get());
        target_.append(is_json_number(digits) ? digits : "null");
    }

    void write_array(const Array& array, size_t depth) {
        if (depth > JsonIndex::kDeepest) context_.fail("json::write: arrays are nested over 1,000 deep");
        const KeyList list(context_.heap, array);
        const auto keys = list.keys();
        // Whole numbers come first, in order.
        const bool is_list =
            keys.empty() ? array.json_form == Array::JsonForm::List
                         : array.json_form != Array::JsonForm::Object && keys.front().has_same_bits(Key::integer(1)) &&
                               keys.back().has_same_bits(Key::integer(static_cast<int64_t>(keys.size())));
        target_.append(is_list ? '[' : '{');
        for (const Key& key : keys) {
            if (!is_list) {
                append_json_name(target_, key.to_text(context_.working.scratch).view());
            } else if (&key != keys.data()) {
                target_.append(',');
            }
            write(contents_of(array.get(key)), depth);
        }
        target_.append(is_list ? ']' : '}');
    }

    Context& context_;
    Buffer& target_;
};

}  // namespace

void append_json(Context& context, Buffer& target, Value value) { JsonWriter(context, target).write(value, 0); }

void append_json_name(Buffer& target, std::string_view name) {
    if (!target.view().ends_with('{')) target.append(',');
    append_json_string(target, name);
    target.append(':');
}

}  // namespace jitawk
