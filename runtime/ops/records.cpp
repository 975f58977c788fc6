#include "runtime/ops/records.h"

#include "runtime/state/csv_output.h"
#include "runtime/text/number_format.h"

namespace jitawk::ops {

void print_slowly(Context& context, Buffer& output, Value value, const OutputSeparator& separator, bool is_alone) {
    value = spell_out(context.working.spelling, value);
    if (context.quotes_output && context.tables.is_in_object()) [[unlikely]]
        return context.tables.append_item(output, value);
    if (context.quotes_output && context.options.writes_csv()) [[unlikely]] {
        append_csv_field(context, output, value, context.output_format, is_alone);
    } else if (value.has_text()) {
        output.append_padded(value.view());
    } else if (int64_t integer = 0; value.is_number() && to_exact_integer(value.as_number(), integer)) {
        append_integer(output, integer);
    } else if (!value.is_unset()) {
        append_number(context.conversions, output, value, context.output_format);
    }
    separator.append_to(output);
}

void print_written_item(Context& context, Buffer& output, int64_t start, const OutputSeparator& separator,
                        bool is_alone) {
    context.working.scratch.assign(output.view().substr(static_cast<size_t>(start)));
    output.truncate(static_cast<size_t>(start));
    print_slowly(context, output, Text::view_of(context.working.scratch.view()), separator, is_alone);
}

void name_item(Context& context, int64_t field, Text column) { context.tables.name_item(field, column.view()); }

void begin_row(Context& context, Buffer& output, int64_t is_redirected) {
    context.tables.begin_row(output, is_redirected != 0);
}

namespace {

// The window's next line that is a record.
std::optional<std::string_view> take_admitted_line(Context& context) {
    for (RecordWindow& window = context.input.reader.window; !window.is_empty();) {
        std::string_view line = window.take();
        if (!context.format->admit(line)) continue;
        ++context.record_number;
        ++context.file_record_number;
        return line;
    }
    return std::nullopt;
}

ColumnName name_at(const Context& context, int64_t index) {
    return {context.program.image.columns[static_cast<size_t>(index)], static_cast<size_t>(index)};
}

}  // namespace

bool next_record_in_full(Context& context) {
    RecordWindow& window = context.input.reader.window;
    if (window.is_empty()) context.record.catch_up(window);
    return next_buffered_record(context);
}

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

Value find_column(Context& context, int64_t name) { return context.format->column(name_at(context, name)); }

void assign_column(Context& context, int64_t name, Value value) {
    context.format->assign_column(name_at(context, name), value);
}

Value named_column(Context& context, Text name) { return context.format->column({name.view()}); }

void assign_named_column(Context& context, Text name, Value value) {
    context.format->assign_column({name.view()}, value);
}

// awk would take either for $0, and "2020" for a field that is not there.
int64_t check_field_zero(Context& context, Value number, Text variable) {
    number = spell_out(context.working.spelling, number);
    const std::string_view name = number.has_text() ? trim_spaces(number.view()) : variable.view();
    const bool is_word =
        number.has_text() && !name.empty() && !is_digit(name.front()) && !contains("+-.", name.front());
    const auto is_column = [&] {
        const bool is_doubtful =
            number.is_unset() ||
            (number.kind() == Kind::String && parse_number(name).value > static_cast<double>(field_count(context)));
        return is_doubtful && !name.empty() && context.format->has_column(name);
    };
    if (context.options.has_column_names() && (is_word || is_column())) {
        const bool is_computed = is_word && variable.size() > 0;
        context.fail(concat("$ takes a field's number, not a name like ", in_quotes(name), "; write @\"", name, '"',
                            is_computed ? concat(" or @(", variable.view(), ')') : ""));
    }
    return to_index(to_number(context.conversions, number));
}

void note_other_source(Context& context) {
    if (!context.options.header) return;
    context.record.mark_from_elsewhere();
    context.input.header.hide_columns(context.streams.last_name());
}

int64_t getline_main(Context& context) {
    if (RecordWindow& window = context.input.reader.window; !window.is_empty() && !context.parses_lines) {
        context.working.line_read = window.take_text();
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
    if (context.stacks_records) context.tables.aim(static_cast<Redirection>(redirection), name.view());
    return context.streams.output(static_cast<Redirection>(redirection), name.view());
}

void append_changed_record(Context& context, Buffer& output, int64_t is_redirected) {
    if (context.stacks_records) {
        context.tables.print_record(output, is_redirected != 0);
    } else if (context.quotes_output) [[unlikely]] {
        append_csv_record(context, output);
    } else {
        context.record.append_to(context, output);
    }
}

}  // namespace jitawk::ops
