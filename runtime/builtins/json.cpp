// @load "json"
#include "runtime/text/json.h"

#include "runtime/builtins/functions.h"
#include "runtime/ops/variables.h"
#include "runtime/state/json_output.h"

namespace jitawk::builtin {
namespace {

class ArrayFiller {
public:
    ArrayFiller(Heap& heap, std::string_view text) : heap_(heap), text_(text) {}

    // A scalar becomes the only element.
    void fill(Array& array, const JsonNode& parent) {
        array.json_form = parent.type == JsonType::Object ? Array::JsonForm::Object : Array::JsonForm::List;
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
        case JsonType::True: return Value::boolean(node.type == JsonType::True);
        case JsonType::NotFinite: return Text::constant(spell_not_finite(text_.substr(node.begin)), Kind::Input);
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
    Buffer text;
    append_json(context, text, arguments[0]);
    return context.heap.copy(text.view());
}

}  // namespace jitawk::builtin
