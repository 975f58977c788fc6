#include "runtime/value/printf.h"

#include "runtime/value/big_numbers.h"

namespace jitawk {
namespace {

int32_t star_argument(Conversions& rules, Value argument) {
    const int64_t count = to_index(to_number(rules, argument));
    if (std::abs(count) > Conversion::kLargest) rules.reporter.fail("a width or precision in the format is too large");
    return static_cast<int32_t>(count);
}

Conversion resolve_stars(Conversions& rules, const FormatPiece& piece, std::span<const Value> arguments) {
    Conversion conversion = piece.conversion;
    if (piece.width_argument != FormatPiece::kNoArgument) {
        const int32_t width = star_argument(rules, arguments[static_cast<size_t>(piece.width_argument)]);
        if (width < 0) conversion.flags |= Conversion::kLeft;
        conversion.width = std::abs(width);
    }
    if (piece.precision_argument != FormatPiece::kNoArgument) {
        const int32_t precision = star_argument(rules, arguments[static_cast<size_t>(piece.precision_argument)]);
        conversion.precision = std::max(precision, Conversion::kNoPrecision);
    }
    return conversion;
}

const Format& cached_format(Conversions& rules, std::string_view text) {
    constexpr size_t kMostCached = 256;
    if (const auto known = rules.formats.find(text); known != rules.formats.end()) return known->second;
    if (rules.formats.size() >= kMostCached) rules.formats.clear();
    return rules.formats.emplace(text, parse_format(text)).first->second;
}

}  // namespace

void append_conversion(Conversions& rules, Buffer& target, Conversion conversion, Value argument) {
    if (conversion.takes_text()) {
        append_formatted_text(target, conversion, to_text(rules, rules.digits, argument).view(), rules.encoding);
    } else if (conversion.letter != 'c') {
        conversion.flags |= rules.format_flags;
        if (rules.big_numbers != nullptr) return rules.big_numbers->append_formatted(target, conversion, argument);
        append_formatted_number(target, conversion, to_number(rules, argument));
    } else if (const std::optional<double> code = as_comparable_number(rules, argument)) {
        append_formatted_code(target, conversion, *code, rules.encoding);
    } else {
        append_formatted_character(target, conversion, argument.view(), rules.encoding);
    }
}

void append_format(Conversions& rules, Buffer& target, const Format& format, std::span<const Value> arguments) {
    if (!format.error.empty()) rules.reporter.fail(format.error);
    if (arguments.size() < format.arguments_needed) {
        rules.reporter.fail(concat("not enough arguments for the format: it needs ", format.arguments_needed,
                                   " and has ", arguments.size()));
    }
    for (const FormatPiece& piece : format.pieces) {
        target.append(piece.literal);
        if (piece.conversion.letter == 0) continue;
        append_conversion(rules, target, resolve_stars(rules, piece, arguments),
                          arguments[static_cast<size_t>(piece.argument)]);
    }
}

void append_printf(Conversions& rules, Buffer& target, std::span<const Value> arguments) {
    if (arguments.empty()) rules.reporter.fail("sprintf needs a format");
    const Format& format = cached_format(rules, to_text(rules, rules.digits, arguments.front()).view());
    append_format(rules, target, format, arguments.subspan(1));
}

}  // namespace jitawk
