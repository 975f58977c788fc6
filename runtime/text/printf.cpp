#include "runtime/text/printf.h"

#include "runtime/value/conversion.h"

namespace jitawk {
namespace {

int32_t star_argument(Context& context, Value argument) {
    const int64_t count = to_index(to_number(context, argument));
    if (std::abs(count) > Conversion::kLargest) context.fail("a width or precision in the format is too large");
    return static_cast<int32_t>(count);
}

Conversion resolve_stars(Context& context, const FormatPiece& piece, std::span<const Value> arguments) {
    Conversion conversion = piece.conversion;
    if (piece.width_argument != FormatPiece::kNoArgument) {
        const int32_t width = star_argument(context, arguments[static_cast<size_t>(piece.width_argument)]);
        if (width < 0) conversion.flags |= Conversion::kLeft;
        conversion.width = std::abs(width);
    }
    if (piece.precision_argument != FormatPiece::kNoArgument) {
        const int32_t precision = star_argument(context, arguments[static_cast<size_t>(piece.precision_argument)]);
        conversion.precision = std::max(precision, Conversion::kNoPrecision);
    }
    return conversion;
}

const Format& cached_format(Context& context, std::string_view text) {
    constexpr size_t kMostCached = 256;
    if (const auto known = context.formats.find(text); known != context.formats.end()) return known->second;
    if (context.formats.size() >= kMostCached) context.formats.clear();
    return context.formats.emplace(text, parse_format(text)).first->second;
}

}  // namespace

void append_conversion(Context& context, Buffer& target, Conversion conversion, Value argument) {
    if (conversion.takes_text()) {
        append_formatted_text(target, conversion, to_text(context, context.scratch, argument).view(), context.encoding);
    } else if (conversion.letter != 'c') {
        append_formatted_number(target, conversion, to_number(context, argument));
    } else if (const std::optional<double> code = as_comparable_number(context, argument)) {
        append_formatted_code(target, conversion, *code, context.encoding);
    } else {
        append_formatted_character(target, conversion, argument.view(), context.encoding);
    }
}

void append_format(Context& context, Buffer& target, const Format& format, std::span<const Value> arguments) {
    if (!format.error.empty()) context.fail(format.error);
    if (arguments.size() < format.arguments_needed) {
        context.fail(concat("not enough arguments for the format: it needs ", format.arguments_needed, " and has ",
                            arguments.size()));
    }
    for (const FormatPiece& piece : format.pieces) {
        target.append(piece.literal);
        if (piece.conversion.letter == 0) continue;
        append_conversion(context, target, resolve_stars(context, piece, arguments),
                          arguments[static_cast<size_t>(piece.argument)]);
    }
}

void append_printf(Context& context, Buffer& target, std::span<const Value> arguments) {
    if (arguments.empty()) context.fail("sprintf needs a format");
    const Format& format = cached_format(context, to_text(context, context.scratch, arguments.front()).view());
    append_format(context, target, format, arguments.subspan(1));
}

}  // namespace jitawk
