#include "runtime/ops/arrays.h"

#include "runtime/ops/matching.h"
#include "runtime/state/calls.h"
#include "runtime/text/number_format.h"

namespace jitawk::ops {
namespace {

void require_unsealed(Context& context, const Array& array) {
    if (array.is_sealed) context.fail("elements of SYMTAB and FUNCTAB cannot be added or deleted");
}

void assign_bounded_pieces(Array& array, Heap& heap, Text text, const Bounds& bounds) {
    const uint64_t ascii_bit = heap.find_ascii_bit(text);
    // The text may belong to an element, so it is copied before they go.
    array.viewed_text.assign_padded(text.view());
    // A long piece gets storage of its own, where its character positions can be remembered.
    constexpr size_t kLongestView = 256;
    array.assign_list(
        bounds.size(), [&heap, ascii_bit, copy = array.viewed_text.data(), next = bounds.offsets().data()]() mutable {
            const std::string_view part(copy + next[0], next[1] - next[0]);
            next += 2;
            return part.size() <= kLongestView ? Text::view_of(part, Kind::Input).with_ascii_bit(ascii_bit)
                                               : heap.copy(part, Kind::Input);
        });
}

}  // namespace

Value new_array(Context& context, int64_t cells) { return context.heap.make_local_array(static_cast<Cells>(cells)); }

Key key_of_other_value(Context& context, Buffer& scratch, Value value) {
    if (value.has_text()) return Key::of_text(value.view());
    if (value.is_number() && Key::fits_signed(whole_of(value.as_number())))
        return Key::of_signed(whole_of(value.as_number()));
    return Key::of_text(to_text(context.conversions, scratch, value).view());
}

Key key_of_numbers(Context& context, Buffer& scratch, double first, double second) {
    int64_t left = 0;
    int64_t right = 0;
    if (to_exact_integer(first, left) && to_exact_integer(second, right) && Key::fits_pair(left) &&
        Key::fits_pair(right) && context.has_pair_keys) {
        return Key::pair(left, right);
    }
    scratch.clear();
    append_number(context.conversions, scratch, first, context.conversions.conversion_format);
    scratch.append_padded(context.subscript_separator.view());
    append_number(context.conversions, scratch, second, context.conversions.conversion_format);
    return Key::of_text(scratch.view());
}

Cell& element_slowly(Context& context, Array& array, double number) {
    const int64_t whole = whole_of(number);
    if (Key::fits_integer(whole)) return array.cell_at_index(whole);
    return array.cell_at(Key::fits_signed(whole)
                             ? Key::of_signed(whole)
                             : key_of_other_value(context, context.working.scratch, Value::number(number)));
}

Cell& element_at_integer_slowly(Context& context, Array& array, int64_t integer) {
    return Key::fits_integer(integer) ? array.cell_at_index(integer)
                                      : element_slowly(context, array, static_cast<double>(integer));
}

Cell& element_at_other_value(Context& context, Array& array, Value value) {
    if (value.is_number()) return element_slowly(context, array, value.as_number());
    return array.cell_at_text(to_text(context.conversions, context.working.scratch, value).view());
}

Cell& find_constant(Array& array, ConstantKey& site) {
    Cell& cell = array.cell_at(site.key);
    site.row = array.table().row_of(cell);
    return cell;
}

Cell& element_in_row_slowly(Array& array, Key key, int64_t row) {
    return array.cell_at_shared(key, array.table().hash(key), static_cast<uint32_t>(row));
}

Cell* find_element_slowly(Array& array, Key key) { return array.find_cell(key); }

void finish_sums(Array& array, DeferredSums& sums) { sums.flush(array); }

Value& checked_element(Context& context, Array& array, Key key, int64_t is_store) {
    if (!array.is_sealed) return array.at(key);
    Value* cell = array.find(key);
    if (cell == nullptr)
        context.fail(
            concat("SYMTAB or FUNCTAB has no element ", in_quotes(key.to_text(context.working.scratch).view())));
    if (context.globals.is_symbol_table(array)) {
        if (cell->kind() < Kind::Array) context.globals.publish_special(key, *cell, is_store != 0);
    } else if (is_store != 0) {
        context.fail("elements of FUNCTAB cannot be assigned to");
    }
    return *cell;
}

Cell& cell_for_sort_key(Context& context, Array& array, Key key) {
    if (Cell* cell = array.find_cell(key)) return *cell;
    return *reinterpret_cast<Cell*>(&context.working.missing_sort_keys.emplace_front(context.heap, Value()).owner());
}

void erase_element(Context& context, Array& array, Key key) {
    require_unsealed(context, array);
    array.erase(key);
}

void clear_array(Context& context, Array& array) {
    require_unsealed(context, array);
    array.clear();
}

Value list_keys(Context& context, Array& array) {
    return KeyList::make(context.heap, array, context.options.uses(Optimisation::ListedKeys));
}

Value list_sorted_keys(Context& context, Array& array) {
    const Value* order = context.find_procinfo("sorted_in");
    if (order == nullptr || !order->has_text() || order->view() == "@unsorted") return list_keys(context, array);
    const Value keys = KeyList::make(context.heap, array, false);
    // Sorting holds on to the elements, and a worker must not touch another thread's counts.
    if (!array.belongs_to(context.heap)) context.errors.leave_if_worker();
    sort_keys(context, array, *keys.as<KeyList>(), std::string(order->view()));
    return keys;
}

Text key_at(Buffer& scratch, Value keys, int64_t index) {
    return (*keys.as<KeyList>())[static_cast<size_t>(index)].to_text(scratch);
}

[[gnu::always_inline]] inline static int64_t split_by(Context& context, Text text, Array& array,
                                                      const Splitter& splitter) {
    const bool is_short =
        text.size() <= kLongestMasked && !array.is_sealed && context.options.uses(Optimisation::ShortSplits);
    const PieceMasks pieces =
        is_short ? split_short(splitter, text.view(), context.conversions.encoding) : PieceMasks();
    // With a copy here, the caller's can stay in registers.
    if (pieces.begins == 0) return split_with(context, text, array, Splitter(splitter));
    checks::took(Optimisation::ShortSplits);
    assign_pieces(array, context.heap, text, pieces);
    return array_size(array);
}

int64_t split_with(Context& context, Text text, Array& array, const Splitter& splitter) {
    require_unsealed(context, array);
    checks::count(checks::Work::Scanned, text.size());
    const char* pieces =
        splitter.split(context.conversions, text.view(), Bounds::kAll, context.working.pieces, context.working.scratch)
            .text;
    assign_bounded_pieces(array, context.heap,
                          pieces == text.data() ? text : Text::view_of(context.working.scratch.view()),
                          context.working.pieces);
    return static_cast<int64_t>(context.working.pieces.size());
}

int64_t split_first_pieces_slowly(Context& context, Text text, Array& array, int64_t byte, int64_t count) {
    Bounds& pieces = context.working.pieces;
    Splitter::for_byte(static_cast<char>(byte))
        .split(context.conversions, text.view(), Bounds::kAll, pieces, context.working.scratch);
    const auto found = static_cast<int64_t>(pieces.size());
    pieces.truncate(static_cast<size_t>(std::min(found, count)));
    assign_bounded_pieces(array, context.heap, text, pieces);
    for (int64_t index = found + 1; index <= count; ++index) array.at_index(index);
    return found;
}

int64_t split_like_record(Context& context, Text text, Array& array) {
    if (context.options.csv) return split_with(context, text, array, context.field_syntax.splitter());
    if (const Splitter& splitter = context.field_syntax.splitter(); splitter.mode == Splitter::Mode::Blanks)
        return split_by(context, text, array, splitter);
    Buffer scratch;
    DynamicRegex site;
    return split_by_text(context, text, array, site,
                         to_text(context.conversions, scratch, get_special(context, Special::FS)));
}

int64_t split_by_text(Context& context, Text text, Array& array, DynamicRegex& site, Text separator) {
    Splitter splitter = Splitter::for_separator(separator, context.conversions.encoding);
    if (splitter.mode == Splitter::Mode::Separator) splitter.regex = &dynamic_regex(context, site, separator);
    return split_by(context, text, array, splitter);
}

int64_t split_by_regex(Context& context, Text text, Array& array, Regex& regex) {
    return split_with(
        context, text, array,
        {.mode = regex.source().empty() ? Splitter::Mode::Characters : Splitter::Mode::Separator, .regex = &regex});
}

}  // namespace jitawk::ops
