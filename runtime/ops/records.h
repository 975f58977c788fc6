// Reading records and fields, and printing.
#pragma once

#include "runtime/value/conversion.h"

namespace jitawk::ops {

inline bool next_buffered_record(Context& context) {
    RecordWindow& window = context.input.reader.window;
    if (window.is_empty()) [[unlikely]]
        return false;
    context.record.borrow(window.take());
    ++context.record_number;
    ++context.file_record_number;
    return true;
}

bool next_record(Context& context);

inline void look_ahead(Context& context, LookAhead& site, Array& array, int64_t field) {
    if (array.table().size() >= LookAhead::kSmallestTable)
        site.advance(context, array.table(), static_cast<uint32_t>(field));
}

inline Text record(Context& context) { return context.record.whole(context); }
inline Value field(Context& context, int64_t number) { return context.record.field(context, number); }
double field_number(Context& context, int64_t number);
// For programs that never assign to a field, whose fields are always text.
inline Text field_text(Context& context, int64_t number) { return {field(context, number)}; }
void assign_field(Context& context, int64_t number, Value value);
void reserve_field(Context& context, int64_t number);
inline int64_t field_count(Context& context) { return context.record.field_count(context); }
inline int64_t record_number(Context& context) { return context.record_number; }
inline int64_t file_record_number(Context& context) { return context.file_record_number; }
inline int64_t column(Context& context, int64_t index) {
    return context.input.header.column(context, static_cast<size_t>(index));
}

// These return what getline does, and leave the record for line_read().
int64_t getline_main(Context& context);
int64_t getline_from(Context& context, int64_t redirection, Text name);
inline Text line_read(Context& context) { return context.line_read; }

// The buffers from here on are always those of an Output.
Buffer& open_output(Context& context, int64_t redirection, Text name);
// Followed by OFS.
void print_item(Context& context, Buffer& output, Value value);
// Followed by ORS; these end the statement.
void print_last(Context& context, Buffer& output, Value value, int64_t is_alone);
void print_record(Context& context, Buffer& output);
inline void finish_output(Context& context, Buffer& output) { static_cast<Output&>(output).end_statement(context); }

}  // namespace jitawk::ops
