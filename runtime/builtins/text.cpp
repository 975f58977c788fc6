#include "runtime/ops/text.h"

#include "runtime/builtins/functions.h"
#include "runtime/ops/arrays.h"
#include "runtime/ops/matching.h"
#include "runtime/value/printf.h"

namespace jitawk::builtin {
namespace {

// An argument as text, which stays valid whatever the function changes.
class TextArgument {
public:
    TextArgument(Context& context, Value argument) : owner_(context.heap, {}) {
        owner_ =
            Owned(context.heap, context.heap.keep(to_text(context.conversions, context.working.scratch, argument)));
    }
    operator Text() const { return owner_.text(); }  // NOLINT(google-explicit-constructor)
    std::string_view view() const { return owner_.text().view(); }

private:
    Owned owner_;
};

std::shared_ptr<Regex> regex_argument(Context& context, Value argument) {
    return context.regex_cache.get(TextArgument(context, argument).view());
}

int64_t index_argument(Context& context, Value argument) { return to_index(to_number(context.conversions, argument)); }

void fill_separators(Context& context, std::string_view text, const Splitter& splitter, Array& separators) {
    const Bounds& fields = context.working.pieces;
    separators.clear();
    for (size_t index = 0; index <= fields.size() && !text.empty(); ++index) {
        const size_t begin = index == 0 ? 0 : fields.end(index - 1);
        const size_t end = index == fields.size() ? text.size() : fields.begin(index);
        const bool is_outer = index == 0 || index == fields.size();
        if (is_outer && splitter.mode != Splitter::Mode::Pattern && begin == end) continue;
        separators.at_index(static_cast<int64_t>(index)) =
            context.heap.copy(text.substr(begin, end - begin), Kind::Input);
    }
}

Value split_with_separators(Context& context, Arguments arguments, const Splitter& splitter) {
    const TextArgument text(context, arguments[0]);
    Array& fields = output_array(context, arguments[1]);
    if (arguments.size() < 4) return number(ops::split_with(context, text, fields, splitter));
    Array& separators = output_array(context, arguments[3]);
    if (&separators == &fields) context.fail("the fields and the separators need different arrays");
    const int64_t count = ops::split_with(context, text, fields, splitter);
    fill_separators(context, text.view(), splitter, separators);
    return number(count);
}

// Called by name, these can change only $0.
Value substitute_in_record(Context& context, Arguments arguments, int64_t limit) {
    if (arguments.size() > 2) context.fail("sub and gsub take two arguments when they are called indirectly");
    Buffer result;
    Replacement replacement;
    const Text record = context.record.whole(context);
    const int64_t count = ops::substitute(context, result, record, *regex_argument(context, arguments[0]), replacement,
                                          TextArgument(context, arguments[1]), limit);
    if (count > 0) context.record.set_field(context, 0, ops::substituted_text(context, result, Text::empty()));
    return number(count);
}

}  // namespace

Value length(Context& context, Arguments arguments) {
    if (arguments.empty()) return number(ops::length(context, context.record.whole(context)));
    if (is_array(arguments[0])) return number(array_of(arguments[0]).size());
    return number(ops::length(context, TextArgument(context, arguments[0])));
}

Value substr(Context& context, Arguments arguments) {
    const TextArgument text(context, arguments[0]);
    const int64_t count = arguments.size() > 2 ? index_argument(context, arguments[2]) : int64_t{Text::kLongest};
    return context.heap.keep(ops::substring(context, text, index_argument(context, arguments[1]), count));
}

Value index(Context& context, Arguments arguments) {
    return number(ops::index(context, TextArgument(context, arguments[0]), TextArgument(context, arguments[1])));
}

Value split(Context& context, Arguments arguments) {
    if (arguments.size() == 2)
        return number(
            ops::split_like_record(context, TextArgument(context, arguments[0]), output_array(context, arguments[1])));
    const TextArgument separator(context, arguments[2]);
    Splitter splitter = Splitter::for_separator(separator, context.conversions.encoding);
    const auto regex = splitter.mode == Splitter::Mode::Separator ? context.regex_cache.get(separator.view()) : nullptr;
    splitter.regex = regex.get();
    return split_with_separators(context, arguments, splitter);
}

Value patsplit(Context& context, Arguments arguments) {
    const auto regex =
        regex_argument(context, arguments.size() > 2 ? arguments[2] : get_special(context, Special::FPAT));
    if (regex->source().empty()) context.fail("the pattern for patsplit is empty");
    return split_with_separators(context, arguments, {.mode = Splitter::Mode::Pattern, .regex = regex.get()});
}

Value sub(Context& context, Arguments arguments) { return substitute_in_record(context, arguments, 1); }

Value gsub(Context& context, Arguments arguments) { return substitute_in_record(context, arguments, Bounds::kAll); }

Value gensub(Context& context, Arguments arguments) {
    Buffer result;
    Replacement replacement;
    const Value target = arguments.size() > 3 ? arguments[3] : context.record.whole(context);
    return context.heap.keep(ops::general_substitute(context, result, target, *regex_argument(context, arguments[0]),
                                                     replacement, TextArgument(context, arguments[1]), arguments[2]));
}

Value match(Context& context, Arguments arguments) {
    const TextArgument text(context, arguments[0]);
    const auto regex = regex_argument(context, arguments[1]);
    const int64_t start = arguments.size() > 2
                              ? ops::match_groups(context, text, *regex, output_array(context, arguments[2]), 1)
                              : ops::match(context, text, *regex);
    context.globals.assign_from_outside(concat("RSTART=", start));
    context.globals.assign_from_outside(concat("RLENGTH=", context.working.match_length));
    return number(start);
}

Value sprintf(Context& context, Arguments arguments) {
    Buffer result;
    append_printf(context.conversions, result, arguments);
    return context.heap.copy(result.view());
}

static Value change_case(Context& context, Value text, LetterCase letter_case) {
    Buffer result;
    return context.heap.keep(
        ops::in_case(context, result, TextArgument(context, text), static_cast<int64_t>(letter_case)));
}

Value tolower(Context& context, Arguments arguments) { return change_case(context, arguments[0], LetterCase::Lower); }
Value toupper(Context& context, Arguments arguments) { return change_case(context, arguments[0], LetterCase::Upper); }

Value strtonum(Context& context, Arguments arguments) {
    const std::optional<double> known = as_comparable_number(context.conversions, arguments[0]);
    if (context.conversions.big_numbers != nullptr) {
        const NumberSyntax syntax = known ? context.conversions.number_syntax : NumberSyntax{.non_decimal = true};
        return context.heap.keep(context.conversions.big_numbers->number_of(arguments[0], syntax).get());
    }
    if (known) return number(*known);
    return number(
        parse_number(arguments[0].view(), {.non_decimal = true, .point = context.conversions.number_syntax.point})
            .value);
}

Value first_argument(Context& context, Arguments arguments) {
    return context.heap.copy(TextArgument(context, arguments[0]).view());
}

Value dcngettext(Context& context, Arguments arguments) {
    return first_argument(context, arguments.subspan(index_argument(context, arguments[2]) == 1 ? 0 : 1));
}

Value bindtextdomain(Context& context, Arguments arguments) {
    const TextArgument folder(context, arguments[0]);
    return context.heap.copy(folder.view().empty() ? "/usr/share/locale" : folder.view());
}

// These two deal in bytes in every locale, as gawk's do.
Value ord(Context& context, Arguments arguments) {
    const TextArgument text(context, arguments[0]);
    return number(text.view().empty() ? 0 : static_cast<uint8_t>(text.view().front()));
}

Value chr(Context& context, Arguments arguments) {
    return context.heap.copy(std::string{static_cast<char>(to_index(to_number(context.conversions, arguments[0])))});
}

}  // namespace jitawk::builtin
