#include "runtime/ops/records.h"

#include "runtime/state/csv_output.h"
#include "runtime/text/number_format.h"

namespace jitawk::ops {

void print_slowly(Context& context, Buffer& output, Value value, const Buffer& separator, bool is_alone) {
    if (context.quotes_output) [[unlikely]] {
        append_csv_field(context, output, value, context.output_format, is_alone);
    } else if (value.has_text()) {
        output.append_padded(value.view());
    } else if (int64_t integer = 0; value.is_number() && to_exact_integer(value.as_number(), integer)) {
        append_integer(output, integer);
    } else if (!value.is_unset()) {
        append_number(context.conversions, output, value, context.output_format);
    }
    output.append_padded(separator.view());
}

void quote_written_item(Context& context, Buffer& output, int64_t start, bool is_alone) {
    context.working.scratch.assign(output.view().substr(static_cast<size_t>(start)));
    output.truncate(static_cast<size_t>(start));
    append_csv_field(context, output, Text::view_of(context.working.scratch.view()), context.output_format, is_alone);
}

namespace {

// The window's next line that is a record.
std::optional<std::string_view> take_admitted_line(Context& context) {
    for (RecordWindow& window = context.input.reader.window; !window.is_empty();) {
        const std::string_view line = window.take();
        if (!context.format->admit(line)) continue;
        ++context.record_number;
        ++context.file_record_number;
        return line;
    }
    return std::nullopt;
}

}  // namespace

bool next_parsed_record(Context& context) {
    const std::optional<std::string_view> line = take_admitted_line(context);
    if (line) context.record.borrow_admitted(context, *line);
    return line.has_value();
}

bool next_record(Context& context) { return context.input.next_record(); }

bool test_record(Context& context, RecordSearch& site, Regex& regex) {
    Matcher& matcher = context.matcher(regex);
    const std::string_view text = record(context).view();
    const bool is_proven = site.proves(text, context.input.reader, context.conversions.ignores_case);
    site.search_ahead(matcher, context.input.reader, context.conversions.ignores_case);
    return is_proven || matcher.test(text);
}

void assign_field(Context& context, int64_t number, Value value) { context.record.set_field(context, number, value); }

void reserve_field(Context& context, int64_t number) { context.record.reserve_field(context, number); }

int64_t column_number(Context& context, int64_t name, int64_t is_assigned) {
    const int64_t number = context.format->column_number(static_cast<size_t>(name));
    if (number == RecordFormat::kNoField && is_assigned != 0)
        context.fail("only a member that the record has at its top level can be assigned to");
    return number;
}

int64_t getline_main(Context& context) {
    if (RecordWindow& window = context.input.reader.window; !window.is_empty() && !context.parses_lines) {
        context.working.line_read = Text::view_of(window.take(), Kind::Input);
        ++context.record_number;
        ++context.file_record_number;
        return 1;
    }
    std::optional<std::string_view> text = take_admitted_line(context);
    if (!text) text = context.input.read_record();
    if (text) context.working.line_read = Text::view_of(*text, Kind::Input);
    return text ? 1 : 0;
}

int64_t getline_from(Context& context, int64_t redirection, Text name, int64_t sees_failure) {
    return context.streams.read(static_cast<Redirection>(redirection), name.view(), sees_failure != 0);
}

Buffer& open_output(Context& context, int64_t redirection, Text name) {
    return context.streams.output(static_cast<Redirection>(redirection), name.view());
}

void print_record(Context& context, Buffer& output) {
    if (context.quotes_output) [[unlikely]] {
        append_csv_record(context, output);
    } else {
        context.record.append_to(context, output);
    }
    output.append_padded(context.output_record_separator.view());
    finish_output(context, output);
}

}  // namespace jitawk::ops
