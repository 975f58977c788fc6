// @load "json"
#include "runtime/text/json.h"

#include <charconv>

#include "runtime/builtins/functions.h"
#include "runtime/ops/variables.h"
#include "runtime/value/key_list.h"

namespace jitawk::builtin {
namespace {

class ArrayFiller {
public:
    ArrayFiller(Heap& heap, std::string_view text) : heap_(heap), text_(text) {}

    // A scalar becomes the only element.
    void fill(Array& array, const JsonNode& parent) {
        int64_t position = 0;
        for (const JsonNode* node = &parent + (parent.is_container() ? 1 : 0); node != parent.after();
             node = node->after()) {
            const Owned value(heap_, value_of(*node));
            Value& cell = parent.type == JsonType::Object ? array.at_text(unescape(node->name_begin, node->name_size))
                                                          : array.at_index(++position);
            heap_.assign(cell, value.get());
        }
    }

private:
    std::string_view unescape(size_t begin, size_t size) {
        char* target = scratch_.prepare(size);
        return {target, unescape_json(text_.substr(begin, size), target)};
    }

    Value value_of(const JsonNode& node) {
        switch (node.type) {
        case JsonType::Null: return Value::of_kind(Kind::Unassigned);
        case JsonType::False:
        case JsonType::True: return Value::number(node.type == JsonType::True ? 1 : 0, Kind::Boolean);
        case JsonType::Number: return heap_.copy(text_.substr(node.begin, node.size), Kind::Input);
        case JsonType::String: return heap_.copy(text_.substr(node.begin, node.size));
        case JsonType::EscapedString: return heap_.copy(unescape(node.begin, node.size));
        default: break;
        }
        const Value array = heap_.make_array();
        fill(array_of(array), node);
        return array;
    }

    Heap& heap_;
    std::string_view text_;
    Buffer scratch_;
};

class Writer {
public:
    explicit Writer(Context& context) : context_(context) {}

    void write(Value value, size_t depth) {
        if (value.kind() == Kind::Array) return write_array(array_of(value), depth + 1);
        if (value.is_unset() || value.kind() == Kind::MissingField) return text.append("null");
        if (value.kind() == Kind::Boolean) return text.append(value.as_number() != 0 ? "true" : "false");
        if (value.has_number()) return write_number(value.as_number());
        if (value.is_big()) return write_big(value);
        if (value.kind() == Kind::Input && is_json_number(value.view())) return text.append(value.view());
        append_json_string(text, value.view());
    }

    Buffer text;

private:
    // With the fewest digits that give the same number.
    void write_number(double number) {
        constexpr size_t kLongest = 32;
        if (!std::isfinite(number)) return text.append("null");
        if (number == std::trunc(number) && std::abs(number) < 0x1p63)
            return append_number(context_.conversions, text, number, context_.conversions.conversion_format);
        char* target = text.prepare(kLongest);
        text.commit(std::to_chars(target, target + kLongest, number).ptr);
    }

    // An integer keeps all its digits.
    void write_big(Value number) {
        const Owned whole(context_.heap, context_.conversions.big_numbers->truncate(number));
        const double nearest = to_number(context_.conversions, number);
        if (context_.conversions.big_numbers->compare(whole.get(), number) != Order::Equal)
            return write_number(nearest);
        const std::string digits = to_string(context_.conversions, whole.get());
        text.append(is_json_number(digits) ? digits : "null");
    }

    void write_array(const Array& array, size_t depth) {
        if (depth > JsonIndex::kDeepest) context_.fail("json::write: arrays are nested over 1,000 deep");
        const KeyList list(context_.heap, array);
        const auto keys = list.keys();
        // Whole numbers come first, in order.
        const bool is_list = !keys.empty() && keys.front().has_same_bits(Key::integer(1)) &&
                             keys.back().has_same_bits(Key::integer(static_cast<int64_t>(keys.size())));
        text.append(is_list ? '[' : '{');
        for (const Key& key : keys) {
            if (&key != keys.data()) text.append(',');
            if (!is_list) append_json_string(text, key.to_text(context_.working.scratch).view());
            if (!is_list) text.append(':');
            write(contents_of(*array.find(key)), depth);
        }
        text.append(is_list ? ']' : '}');
    }

    Context& context_;
};

}  // namespace

Value json_parse(Context& context, Arguments arguments) {
    // The text may belong to an element of the array.
    const Buffer text(to_text(context.conversions, context.working.scratch, arguments[0]).view());
    Array& array = output_array(context, arguments[1]);
    array.clear();
    JsonIndex index;
    if (const std::optional<JsonFault> fault = index.parse(text.view())) {
        const size_t position = count_characters(text.view().substr(0, fault->offset)) + 1;
        set_errno(context, 0, concat("invalid JSON at character ", position, ": ", fault->problem));
        return number(0);
    }
    ArrayFiller(context.heap, text.view()).fill(array, index.root());
    return number(1);
}

Value json_write(Context& context, Arguments arguments) {
    Writer writer(context);
    writer.write(arguments[0], 0);
    return context.heap.copy(writer.text.view());
}

}  // namespace jitawk::builtin
