#include "runtime/state/table_format.h"

#include <ranges>

#include "runtime/io/csv.h"
#include "runtime/state/context.h"

namespace jitawk {
namespace {

constexpr std::string_view kBadRowsAdvice = "; --bad-rows=skip or keep goes on";

bool has_odd_quotes(std::string_view text) { return std::ranges::count(text, '"') % 2 != 0; }

}  // namespace

TableFormat::TableFormat(Context& context) : RecordFormat(context), header_(context.input.header) {}

size_t TableFormat::count_regular(const RecordWindow& rows) const {
    return count_regular_rows(context_.conversions.scanner, header_.shape(), rows);
}

bool TableFormat::admit(std::string_view& row) {
    if (row.starts_with(kByteOrderMark)) row.remove_prefix(kByteOrderMark.size());
    if (header_.is_no_row(context_.options, row)) return false;
    const std::string_view fault = context_.options.csv ? find_quote_fault(row, context_.record_separator.csv) : "";
    if (!fault.empty()) return meet_quote_fault(row, fault);
    if (!header_.has_width()) return true;
    cell_text_ =
        context_.field_syntax.splitter().split(context_.conversions, row, Bounds::kAll, cells_, unquoted_).text;
    if (cells_.size() == header_.width()) return !repeats_header();
    const bool is_record = cells_.size() > header_.width() ? admit_long_row(row) : admit_short_row(row);
    if (is_record) context_.input.uneven_record = context_.records_read() + 1;
    return is_record;
}

// The lines that the quote has swallowed are rows of their own, so only the first is the bad one.
bool TableFormat::meet_quote_fault(std::string_view& row, std::string_view fault) {
    MainInput& input = context_.input;
    if (context_.serial == nullptr || !input.has_whole_file()) input.fail_at_line(concat(' ', fault));
    const uint64_t start = input.reader.offset() - row.size() - (input.reader.is_cut_off() ? 0 : 1);
    const size_t size = row.size();
    row = row.substr(0, row.find('\n'));
    const bool is_record = input.meet_bad_row(row, concat(' ', fault));
    if (row.size() < size) input.reader.rewind_to(start + row.size() + 1);
    return is_record;
}

// As when files are joined by cat.
bool TableFormat::repeats_header() const {
    const std::span<const std::string> names = std::span(*header_.names()).first(header_.width());
    const auto cells =
        std::views::iota(size_t{0}, names.size()) | std::views::transform([&](size_t index) { return cell(index); });
    if (std::ranges::equal(cells, names)) return true;
    if (std::ranges::count(names, cell(0)) == 0 || !std::ranges::is_permutation(cells, names)) return false;
    context_.input.fail_at_line(
        " the header comes again with its columns in another order; give each file by its name");
}

bool TableFormat::admit_long_row(std::string_view row) {
    size_t count = cells_.size();
    while (count > header_.width() && trim_spaces(cell(count - 1)).empty()) --count;
    if (count == header_.width() || header_.splits_at_blanks()) return true;
    const std::string_view advice = !context_.options.csv && contains(row, '"') ? "; if the file is CSV, give --csv"
                                    : header_.width() == 1 ? "; if the header is a later line, give --header=LINE"
                                                           : kBadRowsAdvice;
    return context_.input.meet_bad_row(row, concat(" the row has ", count, " cells, but the header on line ",
                                                   header_.line(), " has ", header_.width(), advice));
}

// Without --csv, such a cell leaves a short row that opens a quote, or one of a single cell that closes it.
bool TableFormat::is_part_of_quoted_cell() const {
    if (context_.options.csv || header_.splits_at_blanks() || cells_.size() == 0) return false;
    const std::string_view last = cell(cells_.size() - 1);
    return has_odd_quotes(last) && (last.starts_with('"') || (cells_.size() == 1 && last.ends_with('"')));
}

bool TableFormat::admit_short_row(std::string_view row) {
    MainInput& input = context_.input;
    if (cells_.size() >= header_.named_width()) return true;
    // Skipping this line would leave the rest of its row.
    if (is_part_of_quoted_cell() && context_.options.bad_rows != RunOptions::BadRows::Keep)
        input.fail_at_line(" a cell in quotes has a line end; give --csv to read it");
    if (input.reader.is_cut_off()) {
        return input.meet_bad_row(row, concat(" the last row has ", cells_.size(), " of ", header_.width(),
                                              " cells and no line end, so the file seems cut short", kBadRowsAdvice));
    }
    input.count_row(input.notes.short_rows);
    return true;
}

int64_t TableFormat::number_of(const ColumnName& name, bool is_assigned) {
    if (!header_.names()) context_.fail(concat("@\"", name.text, "\" is used before a header is read"));
    if (context_.record.is_from_elsewhere()) {
        context_.fail(concat("@\"", name.text, "\" is a column of ", context_.input.title(),
                             ", but getline has read $0 from ", in_quotes(header_.other_source()),
                             "; read that into a variable and split() it"));
    }
    if (name.index && header_.are_columns_hidden()) header_.show_columns();
    const int64_t number = name.index ? header_.column(*name.index) : header_.find(context_, name.text);
    if (number > 0) return number;
    if (!is_assigned || number != TableHeader::kMissing) header_.fail_to_find(context_, name.text);
    if (context_.serial == nullptr || context_.serial->folder != nullptr)
        context_.fail(concat("this adds the column ", in_quotes(name.text),
                             ", which other parts would not see; assign to @\"", name.text, "\" first"));
    return header_.add_column(context_, name.text);
}

Value TableFormat::column(const ColumnName& name) { return context_.record.field(context_, number_of(name, false)); }

void TableFormat::assign_column(const ColumnName& name, Value value) {
    Record& record = context_.record;
    const int64_t number = number_of(name, true);
    const auto width = static_cast<int64_t>(header_.width());
    if (number <= width || !header_.splits_at_blanks() || record.is_modified() || record.field_count(context_) <= width)
        return record.set_field(context_, number, value);
    // The new column must not overwrite the words of the last one.
    const Owned kept(context_.heap, context_.heap.keep(value));
    record.set_field(context_, width, last_cell(context_, width));
    record.set_field_count(context_, width);
    record.set_field(context_, number, kept.get());
}

// A program cannot allow for a separator that was found for it. Its text may have been joined by OFS, or come from a
// source that FS describes.
std::optional<Splitter> TableFormat::splitter_for(std::string_view text) const {
    const auto is_wide_enough = [&](char separator) {
        return static_cast<size_t>(std::ranges::count(text, separator)) + 1 >= header_.width();
    };
    const char own = header_.shape().separator;
    const std::string_view joint = context_.output_field_separator.view();
    if (context_.options.writes_csv() && joint.size() == 1 && joint[0] != own && is_wide_enough(joint[0]) &&
        !is_wide_enough(own))
        return Splitter{Splitter::Mode::Csv, joint[0], true};
    const bool is_found = context_.field_syntax.choice().found_separator != 0;
    return is_found && !contains(text, own) ? std::optional(Splitter::for_byte(' ')) : std::nullopt;
}

const Names& TableFormat::names() {
    return context_.record.is_from_elsewhere() || header_.width() == 0 ? no_names_ : header_.names();
}

Value last_cell(Context& context, int64_t number) {
    Record& record = context.record;
    const Value field = record.field(context, number);
    const bool goes_on = context.field_syntax.splitter().mode == Splitter::Mode::Blanks && !record.is_modified() &&
                         record.field_count(context) > number;
    return goes_on ? Text::view_of(trim_spaces({field.data(), record.text_as_read().end()}), Kind::Input) : field;
}

}  // namespace jitawk
