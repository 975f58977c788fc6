#include "runtime/state/json_output.h"
#include "runtime/state/json_record.h"
#include "runtime/state/table_format.h"

namespace jitawk {

std::unique_ptr<RecordFormat> RecordFormat::choose(Context& context) {
    if (context.options.parses_lines()) return std::make_unique<JsonRecord>(context);
    return context.options.header ? std::make_unique<TableFormat>(context) : std::make_unique<RecordFormat>(context);
}

Value RecordFormat::column(const ColumnName& name) {
    context_.fail(concat("@\"", name.text, "\" is used before a header is read; give --header, or --jsonl"));
}

void RecordFormat::assign_column(const ColumnName& name, Value) { RecordFormat::column(name); }

// A table's missing cell is an empty one, and its -inf is text.
void RecordFormat::append_value(Buffer& target, int64_t, std::string_view, Value value) {
    const bool is_text =
        value.kind() == Kind::MissingField || (value.kind() == Kind::Input && !is_json_number(value.view()));
    append_json(context_, target, is_text ? Text{value}.with_kind(Kind::String) : value);
}

}  // namespace jitawk
