// --header: checks each row against the header, so that a table is read rightly or refused.
#pragma once

#include "runtime/state/header.h"

namespace jitawk {

class TableFormat final : public RecordFormat {
public:
    explicit TableFormat(Context& context);

    void begin_file(RecordReader& reader) override { header_.read(context_, reader); }
    bool admit(std::string_view& row) override;
    size_t count_regular(const RecordWindow& rows) const override;

    Value column(const ColumnName& name) override;
    void assign_column(const ColumnName& name, Value value) override;
    bool has_column(std::string_view name) override { return header_.find(context_, name) != TableHeader::kMissing; }
    const Names& names() override;
    std::optional<Splitter> splitter_for(std::string_view text) const override;

private:
    bool meet_quote_fault(std::string_view& row, std::string_view fault);
    bool repeats_header() const;
    bool admit_long_row(std::string_view row);
    bool admit_short_row(std::string_view row);
    bool is_part_of_quoted_cell() const;
    std::string_view cell(size_t index) const { return cells_.piece(cell_text_, index); }
    int64_t number_of(const ColumnName& name, bool is_assigned);

    TableHeader& header_;
    Bounds cells_;  // Of the row that is being admitted.
    const char* cell_text_ = nullptr;
    Buffer unquoted_;
};

// For a row that is split at blanks and has more fields than its header, as ps writes them: the rest of $0 from that
// field on. Otherwise just the field.
Value last_cell(Context& context, int64_t number);

}  // namespace jitawk
