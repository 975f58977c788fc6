#include "runtime/parallel/settings_check.h"

#include "runtime/state/context.h"

namespace jitawk {
namespace {

std::string describe(const RecordSeparator& separator) {
    return concat(static_cast<int>(separator.mode), ' ', static_cast<int>(separator.byte), ' ',
                  separator.is_indexed() ? "" : separator.regex->source());
}

std::string describe(const Splitter& splitter) {
    std::string text = concat(static_cast<int>(splitter.mode), ' ', static_cast<int>(splitter.untrimmed), ' ',
                              static_cast<int>(splitter.byte), ' ');
    for (const FieldWidth& field : splitter.widths) text += concat(field.skip, ':', field.width, ' ');
    return splitter.regex != nullptr ? text + splitter.regex->source() : text;
}

std::string describe(const NumberFormat& style) {
    std::string text = style.format.error;
    for (const FormatPiece& piece : style.format.pieces) {
        const Conversion conversion = piece.conversion;
        text += concat(piece.literal, '%', static_cast<int>(conversion.flags), ' ', conversion.width, '.',
                       conversion.precision, ' ', static_cast<int>(conversion.letter));
    }
    return text;
}

// These are read off what the operations use, and not off the variables that they were derived from.
std::vector<std::pair<std::string_view, std::string>> list_derived_settings(const Context& context) {
    return {{"record separator", describe(context.record_separator)},
            {"way to split fields", describe(context.field_syntax.splitter())},
            {"header", context.input.header.text()},
            {"OFS", std::string(context.output_field_separator.view())},
            {"ORS", std::string(context.output_record_separator.view())},
            {"SUBSEP", concat(context.subscript_separator.view(), context.has_pair_keys ? 1 : 0)},
            {"CONVFMT", describe(context.conversions.conversion_format)},
            {"OFMT", describe(context.output_format)},
            {"IGNORECASE", context.conversions.ignores_case ? "1" : "0"}};
}

}  // namespace

void check_same_settings(const Context& worker, const Context& serial) {
    const auto own = list_derived_settings(worker);
    const auto wanted = list_derived_settings(serial);
    if (own != wanted)
        checks::fail(concat("a worker's ", std::ranges::mismatch(own, wanted).in1->first, " is not the serial run's"));
}

}  // namespace jitawk
