#include "runtime/partial/last_record.h"

#include "runtime/partial/stored_values.h"
#include "runtime/state/context.h"

namespace jitawk {
namespace {

void write_fields(WireWriter& wire, Context& context) {
    const int64_t count = context.record.field_count(context);
    wire.number(static_cast<uint64_t>(count));
    for (int64_t number = 1; number <= count; ++number) write_value(wire, context.record.field(context, number));
}

void read_fields(WireReader& wire, Context& context) {
    Record& record = context.record;
    int64_t count = 0;
    wire.each([&] {
        const Owned field = read_value(wire, context.heap);
        if (field.get().kind() != Kind::MissingField || record.field(context, count + 1).kind() != Kind::MissingField)
            record.set_field(context, count + 1, field.get());
        ++count;
    });
    record.set_field_count(context, count);
}

}  // namespace

// Fields that were assigned need not be what splitting $0 would give. A line that was parsed goes as it was read,
// since it has the names.
std::string save_last_record(Context& context) {
    Record& record = context.record;
    WireWriter wire;
    const bool keeps_names = context.parses_lines && record.is_rejoined();
    write_value(wire, keeps_names ? Text::view_of(record.text_as_read()) : record.field(context, 0));
    wire.flag(record.is_rejoined());
    if (record.is_rejoined()) write_fields(wire, context);
    if (context.is_record_uneven()) wire.flag(true);
    return wire.copy();
}

bool restore_last_record(Context& context, std::string_view saved) {
    WireReader wire(saved);
    const Owned whole = read_value(wire, context.heap);
    const bool has_fields = wire.flag();
    context.record.set_as_read(context, has_fields && !context.parses_lines ? Text::empty() : whole.get());
    if (has_fields) read_fields(wire, context);
    if (!wire.rest().empty() && wire.flag()) context.input.uneven_record = context.records_read();
    return wire.is_finished();
}

}  // namespace jitawk
