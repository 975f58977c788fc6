#include "runtime/state/csv_output.h"

#include "runtime/value/conversion.h"

namespace jitawk {
namespace {

bool is_for_spreadsheet(const Context& context) {
    return context.options.csv_output == RunOptions::CsvOutput::Spreadsheet;
}

// A signed number begins like a formula too, but should stay a number.
bool looks_like_formula(std::string_view text) {
    return !text.empty() && contains("=+-@\t\r", text.front()) &&
           (is_space(text.front()) || !parse_number(text, {.decimal_comma = true}).is_whole_text);
}

}  // namespace

void append_csv_field(Context& context, Buffer& target, Value value, const NumberFormat& style, bool is_alone) {
    Buffer digits;
    if (value.is_number() || value.is_big()) append_number(context.conversions, digits, value, style);
    append_csv_text(context, target, value.has_text() ? value.view() : digits.view(),
                    context.output_field_separator.view(), is_alone);
}

void append_csv_text(const Context& context, Buffer& target, std::string_view text, std::string_view separator,
                     bool is_alone) {
    const char first = separator.empty() ? '"' : separator.front();
    const bool is_guarded = is_for_spreadsheet(context) && looks_like_formula(text);
    const auto is_special = [&](char byte) { return byte == '"' || byte == '\n' || byte == '\r' || byte == first; };
    if (!is_guarded && !(is_alone && text.empty()) && std::ranges::none_of(text, is_special)) {
        target.append_padded(text);
        return;
    }
    target.append(is_guarded ? "\"'" : "\"");
    for (const char byte : text) {
        if (byte == '"') target.append(byte);
        target.append(byte);
    }
    target.append('"');
}

void append_csv_fields(Context& context, Buffer& target, std::string_view separator) {
    const int64_t count = context.record.field_count(context);
    Buffer digits;
    for (int64_t number = 1; number <= count; ++number) {
        if (number > 1) target.append_padded(separator);
        append_csv_text(context, target,
                        to_text(context.conversions, digits, context.record.field(context, number)).view(), separator,
                        count == 1);
    }
}

void append_csv_record(Context& context, Buffer& target) {
    const Splitter& splitter = context.field_syntax.splitter();
    const bool is_csv_already = splitter.mode == Splitter::Mode::Csv && !is_for_spreadsheet(context) &&
                                context.output_field_separator.view() == std::string_view(&splitter.byte, 1);
    if (is_csv_already || context.record.is_rejoined()) {
        target.append_padded(context.record.whole(context).view());
    } else {
        append_csv_fields(context, target, context.output_field_separator.view());
    }
}

}  // namespace jitawk
