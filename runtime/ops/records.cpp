#include "runtime/ops/records.h"

#include "runtime/output/csv_output.h"

namespace jitawk::ops {
namespace {

[[gnu::noinline]] void print_slowly(Context& context, Buffer& output, Value value, const Buffer& separator,
                                    bool is_alone) {
    if (context.quotes_output) {
        append_csv_field(context, output, value, context.output_format, is_alone);
    } else if (value.is_number()) {
        append_number(context, output, value.as_number(), context.output_format);
    }
    output.append_padded(separator.view());
}

[[gnu::always_inline]] inline void print_value(Context& context, Buffer& output, Value value, const Buffer& separator,
                                               bool is_alone) {
    if (!value.has_text() || context.quotes_output) {
        print_slowly(context, output, value, separator, is_alone);
        return;
    }
    const std::string_view ending = separator.view();
    char* target = output.prepare(value.size() + ending.size());
    copy_padded(target, value.data(), value.size());
    copy_padded(target + value.size(), ending.data(), ending.size());
    output.commit(target + value.size() + ending.size());
}

}  // namespace

bool next_record(Context& context) { return context.input.next_record(); }

double field_number(Context& context, int64_t number) {
    const Value value = field(context, number);
    double result = 0;
    if (value.kind() == Kind::Input && context.has_plain_numbers && parse_short_number(value.view(), result)) [[likely]]
        return result;
    return to_number(context, value);
}

void assign_field(Context& context, int64_t number, Value value) { context.record.set_field(context, number, value); }

void reserve_field(Context& context, int64_t number) { context.record.reserve_field(context, number); }

int64_t getline_main(Context& context) {
    const std::optional<std::string_view> text = context.input.read_record();
    if (text) context.line_read = Text::view_of(*text, Kind::Input);
    return text ? 1 : 0;
}

int64_t getline_from(Context& context, int64_t redirection, Text name) {
    return context.streams.read(static_cast<Redirection>(redirection), name.view());
}

Buffer& open_output(Context& context, int64_t redirection, Text name) {
    return context.streams.output(static_cast<Redirection>(redirection), name.view());
}

void print_item(Context& context, Buffer& output, Value value) {
    print_value(context, output, value, context.output_field_separator, false);
}

void print_last(Context& context, Buffer& output, Value value, int64_t is_alone) {
    print_value(context, output, value, context.output_record_separator, is_alone != 0);
    finish_output(context, output);
}

void print_record(Context& context, Buffer& output) {
    if (context.quotes_output) [[unlikely]] {
        append_csv_record(context, output);
        output.append_padded(context.output_record_separator.view());
    } else {
        print_value(context, output, record(context), context.output_record_separator, true);
    }
    finish_output(context, output);
}

}  // namespace jitawk::ops
