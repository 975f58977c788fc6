#include "runtime/ops/arrays.h"

#include "runtime/array/sorting.h"
#include "runtime/ops/matching.h"
#include "runtime/ops/text.h"
#include "runtime/value/number_format.h"

namespace jitawk::ops {
namespace {

void require_unsealed(Context& context, const Array& array) {
    if (array.is_sealed) context.fail("elements of SYMTAB and FUNCTAB cannot be added or deleted");
}

}  // namespace

Value new_array(Context& context) { return context.heap.make_array(); }

Key key_of_text(Text text) { return Key::of_text(text.view()); }

Key key_of_value(Context& context, Buffer& scratch, Value value) {
    int64_t integer = 0;
    if (value.is_number() && to_exact_integer(value.as_number(), integer) && Key::fits_integer(integer))
        return Key::integer(integer);
    return Key::of_text(to_text(context, scratch, value).view());
}

Key key_of_numbers(Context& context, Buffer& scratch, double first, double second) {
    int64_t left = 0;
    int64_t right = 0;
    if (to_exact_integer(first, left) && to_exact_integer(second, right) && Key::fits_pair(left) &&
        Key::fits_pair(right) && context.has_pair_keys) {
        return Key::pair(left, right);
    }
    scratch.clear();
    append_number(context, scratch, first, context.conversion_format);
    scratch.append_padded(context.subscript_separator.view());
    append_number(context, scratch, second, context.conversion_format);
    return Key::of_text(scratch.view());
}

Value& element_slowly(Context& context, Array& array, double number) {
    const Key key = key_of_number(context, context.scratch, number);
    return key.form() == Key::kInteger ? array.at_index(static_cast<int64_t>(key.low)) : array.at(key);
}

Value& element_at_integer_slowly(Context& context, Array& array, int64_t integer) {
    return Key::fits_integer(integer) ? array.at_index(integer)
                                      : element_slowly(context, array, static_cast<double>(integer));
}

Value& element_at_other_value(Context& context, Array& array, Value value) {
    return array.at_text(to_text(context, context.scratch, value).view());
}

Value& checked_element(Context& context, Array& array, Key key, int64_t is_store) {
    if (!array.is_sealed) return array.at(key);
    Value* cell = array.find(key);
    if (cell == nullptr)
        context.fail(concat("SYMTAB or FUNCTAB has no element ", in_quotes(key.to_text(context.scratch).view())));
    if (is_store != 0 && &array == context.globals.find_array("FUNCTAB"))
        context.fail("elements of FUNCTAB cannot be assigned to");
    return *cell;
}

void erase_element(Context& context, Array& array, Key key) {
    require_unsealed(context, array);
    array.erase(key);
}

void clear_array(Context& context, Array& array) {
    require_unsealed(context, array);
    array.clear();
}

void append_to(Context& context, Value& cell, Text suffix) { cell = append(context, cell, suffix); }

Value list_keys(Context& context, Array& array) { return KeyList::make(context.heap, array); }

Value list_sorted_keys(Context& context, Array& array) {
    const Value keys = list_keys(context, array);
    const Value* order = context.find_procinfo("sorted_in");
    if (order != nullptr && order->has_text())
        sort_keys(context, array, *keys.as<KeyList>(), std::string(order->view()));
    return keys;
}

Text key_at(Buffer& scratch, Value keys, int64_t index) {
    return keys.as<KeyList>()->keys()[static_cast<size_t>(index)].to_text(scratch);
}

int64_t split_with(Context& context, Text text, Array& array, const Splitter& splitter) {
    require_unsealed(context, array);
    const char* pieces = splitter.split(context, text.view(), Bounds::kAll, context.pieces, context.scratch).text;
    array.assign_pieces(pieces == text.data() ? text.view() : std::string_view(pieces, context.scratch.size()),
                        context.pieces);
    return static_cast<int64_t>(context.pieces.size());
}

int64_t split_like_record(Context& context, Text text, Array& array) {
    if (context.options.csv) return split_with(context, text, array, context.field_syntax.splitter());
    Buffer scratch;
    DynamicRegex site;
    return split_by_text(context, text, array, site, to_text(context, scratch, get_special(context, Special::FS)));
}

int64_t split_by_text(Context& context, Text text, Array& array, DynamicRegex& site, Text separator) {
    Splitter splitter = Splitter::for_separator(separator, context.encoding);
    if (splitter.mode == Splitter::Mode::Separator) splitter.regex = &dynamic_regex(context, site, separator);
    return split_with(context, text, array, splitter);
}

int64_t split_by_regex(Context& context, Text text, Array& array, Regex& regex) {
    return split_with(
        context, text, array,
        {.mode = regex.source().empty() ? Splitter::Mode::Characters : Splitter::Mode::Separator, .regex = &regex});
}

}  // namespace jitawk::ops
