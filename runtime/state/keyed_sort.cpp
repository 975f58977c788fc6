#include "runtime/state/keyed_sort.h"

#include <cmath>

#include "runtime/state/calls.h"
#include "runtime/value/sorting.h"
#include "runtime/value/table_numbers.h"

namespace jitawk {
namespace {

class KeyedSorter {
public:
    KeyedSorter(Context& context, const FunctionEntry& function)
        : context_(context), order_(function.keyed_order), key_function_{{}, order_.unit, function.parameter_count} {}

    // The value is borrowed, since working out keys changes no array that the program can see.
    struct Element {
        Key key;
        Value value;
    };

    bool sort(std::span<Element> elements, size_t level) {
        if (elements.size() < 2 || level == order_.levels.size()) return true;
        Array sort_keys(context_.heap);
        if (!work_out_keys(elements, level, sort_keys)) return false;
        // Equal values of a list stay in order.
        const KeyList places(context_.heap, sort_keys);
        sort_in_named_order(context_.conversions, context_.heap, sort_keys, places.keys(),
                            order_.levels[level].is_descending ? "@val_type_desc" : "@val_type_asc",
                            context_.sort_means());
        const std::vector<Element> unsorted(elements.begin(), elements.end());
        std::ranges::transform(places.keys(), elements.begin(), [&](Key place) { return unsorted[place.low]; });
        for (size_t first = 0, end = 1; first < elements.size() && level + 1 < order_.levels.size(); first = end++) {
            const Value tie = sort_keys.get(places[first]);
            while (end < elements.size() && are_identical(sort_keys.get(places[end]), tie)) ++end;
            if (!sort(elements.subspan(first, end - first), level + 1)) return false;
        }
        return true;
    }

private:
    // They are all numbers or all strings, so equal ones are identical.
    bool work_out_keys(std::span<const Element> elements, size_t level, Array& sort_keys) {
        size_t number_count = 0;
        for (int64_t place = 0; const auto& [key, value] : elements) {
            const std::array<Value, 3> arguments{key.to_text(index_), value, Value::number(static_cast<double>(level))};
            const Owned result(context_.heap, call_function(context_, key_function_, arguments));
            const std::optional<double> number = as_comparable_number(context_.conversions, result.get());
            if (!context_.working.missing_sort_keys.empty() ||
                !(number ? is_plain(*number) : is_plain(result.text(), level)))
                return false;
            number_count += number ? 1 : 0;
            sort_keys.at_index(place++) =
                number ? Value::number(*number + 0.0) : context_.heap.keep(result.text().with_kind(Kind::String));
        }
        return number_count == 0 || number_count == elements.size();
    }

    bool is_plain(double number) const {
        return std::isfinite(number) && !(context_.conversions.reads_tables && is_beyond_exact_integers(number));
    }
    bool is_plain(Text text, size_t level) const {
        const Conversions& rules = context_.conversions;
        return !order_.levels[level].is_subtracted && !rules.ignores_case && !rules.collates &&
               !(rules.reads_tables && is_ambiguous_number(rules, text));
    }

    Context& context_;
    const KeyedOrder& order_;
    const FunctionEntry key_function_;
    Buffer index_;
};

}  // namespace

bool try_sorting_by_keys(Context& context, const Array& array, std::span<Key> keys, const FunctionEntry& function) {
    std::vector<KeyedSorter::Element> elements;
    elements.reserve(keys.size());
    for (size_t place = 0; place < keys.size(); ++place)
        elements.push_back({keys[place], listed_element(array, keys, place)});
    if (function.keyed_order.reverses_ties) std::ranges::reverse(elements);
    const bool is_sorted = KeyedSorter(context, function).sort(elements, 0);
    context.working.missing_sort_keys.clear();
    if (is_sorted) std::ranges::transform(elements, keys.begin(), &KeyedSorter::Element::key);
    if (is_sorted) checks::took(Optimisation::SortKeys);
    return is_sorted;
}

}  // namespace jitawk
