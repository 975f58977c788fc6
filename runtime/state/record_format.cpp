#include "runtime/state/context.h"
#include "runtime/state/json_record.h"

namespace jitawk {
namespace {

class TableFormat final : public RecordFormat {
public:
    using RecordFormat::RecordFormat;

    void begin_file(RecordReader& reader) override { header_.read(context_, reader); }
    bool admit(std::string_view line) override { return !header_.is_empty_row(line); }
    void open_window(RecordReader& reader) override {
        reader.open_window([&](std::string_view row) { return header_.is_empty_row(row); });
    }

private:
    TableHeader& header_ = context_.input.header;
};

}  // namespace

std::unique_ptr<RecordFormat> RecordFormat::choose(Context& context) {
    if (context.options.json) return std::make_unique<JsonRecord>(context);
    return context.options.header ? std::make_unique<TableFormat>(context) : std::make_unique<RecordFormat>(context);
}

int64_t RecordFormat::column_number(size_t name) {
    const int64_t number = context_.input.header.known_column(name);
    return number > 0 ? number : context_.input.header.report_missing(context_, name);
}

Value RecordFormat::column(size_t name) { return context_.record.field(context_, column_number(name)); }

}  // namespace jitawk
