// Reading records and fields, and printing.
#pragma once

#include "runtime/ops/variables.h"

namespace jitawk::ops {

bool next_parsed_record(Context& context);
inline bool next_buffered_record(Context& context) {
    RecordWindow& window = context.input.reader.window;
    if (window.is_empty()) [[unlikely]]
        return false;
    if (!window.has_indexed_fields() && context.parses_lines) return next_parsed_record(context);
    context.record.take_from(window);
    ++context.record_number;
    ++context.file_record_number;
    return true;
}

// For rules that read the record only through columns. The last of each stretch is taken in full, for whoever comes
// next.
bool next_record_in_full(Context& context);
inline bool skim_buffered_record(Context& context) {
    RecordWindow& window = context.input.reader.window;
    if (window.is_empty() || !window.has_indexed_fields_after_next()) [[unlikely]]
        return next_record_in_full(context);
    checks::took(Optimisation::Skimming);
    context.record.skim_from(window);
    ++context.record_number;
    ++context.file_record_number;
    return true;
}

bool next_record(Context& context);

inline Text record(Context& context) { return context.record.whole(context); }
inline Value field(Context& context, int64_t number) { return context.record.field(context, number); }
inline double field_number(Context& context, int64_t number) { return parse_if_text(context, field(context, number)); }

bool test_record(Context& context, RecordSearch& site, Regex& regex);
inline bool record_matches(Context& context, RecordSearch& site, Regex& regex) {
    const std::string_view text = record(context).view();
    return !site.rules_out(text, context.input.reader, context.conversions.ignores_case) &&
           context.matcher(regex).may_match(text) && test_record(context, site, regex);
}
// For a regex without which no rule acts. A failure also passes over the next records that would fail.
inline bool record_passes_gate(Context& context, RecordSearch& site, Regex& regex) {
    if (record_matches(context, site, regex)) return true;
    if (context.parses_lines) return false;  // Each line must still be checked.
    const auto skipped =
        static_cast<int64_t>(site.skip_ruled_out(context.input.reader, context.conversions.ignores_case));
    context.record_number += skipped;
    context.file_record_number += skipped;
    return false;
}
void assign_field(Context& context, int64_t number, Value value);
void reserve_field(Context& context, int64_t number);
inline int64_t field_count(Context& context) { return context.record.field_count(context); }
inline int64_t record_number(Context& context) { return context.record_number; }
inline int64_t file_record_number(Context& context) { return context.file_record_number; }

// @"name", by its place in the program's list of them.
Value find_column(Context& context, int64_t name);
inline Value column(Context& context, int64_t name) {
    const int64_t number = context.input.header.known_column(static_cast<size_t>(name));
    return number > 0 ? field(context, number) : find_column(context, name);
}
void assign_column(Context& context, int64_t name, Value value);
// @(name)
Value named_column(Context& context, Text name);
void assign_named_column(Context& context, Text name, Value value);
// For $x, where x may be a column's name; or a variable, called `variable`, that is named like one and has no value.
int64_t check_field_zero(Context& context, Value number, Text variable);
inline int64_t checked_field_number(Context& context, Value value, Text variable) {
    if (double number = 0; is_short_number(context.conversions, value, number)) [[likely]]
        return to_index(number);
    return check_field_zero(context, value, variable);
}
// After a getline has read $0 from a file or a command.
void note_other_source(Context& context);

// These return what getline does, and leave the record for line_read().
int64_t getline_main(Context& context);
int64_t getline_from(Context& context, int64_t redirection, Text name, int64_t sees_failure);
inline Text line_read(Context& context) { return context.working.line_read; }

// The buffers from here on are always those of an Output.
Buffer& open_output(Context& context, int64_t redirection, Text name);
inline void finish_output(Context& context, Buffer& output) {
    static_cast<Output&>(output).end_statement(context.errors);
}

// See TableWriter.
inline bool names_items(Context& context) { return context.options.names_items(); }
void name_item(Context& context, int64_t field, Text column);
void begin_row(Context& context, Buffer& output, int64_t is_redirected);

void print_slowly(Context& context, Buffer& output, Value value, const OutputSeparator& separator, bool is_alone);
[[gnu::always_inline]] inline void print_value(Context& context, Buffer& output, Value value,
                                               const OutputSeparator& separator, bool is_alone) {
    if (!value.has_text() || context.quotes_output || !separator.try_appending_after(value.view(), output)) [[unlikely]]
        print_slowly(context, output, value, separator, is_alone);
}

// Followed by OFS.
inline void print_item(Context& context, Buffer& output, Value value) {
    print_value(context, output, value, context.output_field_separator, false);
}
// Followed by ORS; these end the statement.
inline void print_last(Context& context, Buffer& output, Value value, int64_t is_alone) {
    print_value(context, output, value, context.output_record_separator, is_alone != 0);
    finish_output(context, output);
}
void append_changed_record(Context& context, Buffer& output, int64_t is_redirected);
inline void print_record(Context& context, Buffer& output, int64_t is_redirected) {
    if (context.stacks_records || context.quotes_output || context.record.is_stale()) {
        append_changed_record(context, output, is_redirected);
    } else {
        output.append_padded(record(context).view());
    }
    context.output_record_separator.append_to(output);
    finish_output(context, output);
}

// An item that is a concatenation is written part by part from `start` on, and then ended by one of these.
inline int64_t output_size(Buffer& output) { return static_cast<int64_t>(output.size()); }
void print_written_item(Context& context, Buffer& output, int64_t start, const OutputSeparator& separator,
                        bool is_alone);
inline void end_item(Context& context, Buffer& output, int64_t start) {
    if (context.quotes_output) return print_written_item(context, output, start, context.output_field_separator, false);
    context.output_field_separator.append_to(output);
}
inline void end_last_item(Context& context, Buffer& output, int64_t start, int64_t is_alone) {
    if (context.quotes_output) {
        print_written_item(context, output, start, context.output_record_separator, is_alone != 0);
    } else {
        context.output_record_separator.append_to(output);
    }
    finish_output(context, output);
}

}  // namespace jitawk::ops
