// Printing whole records.
#include <set>

#include "runtime/state/csv_output.h"
#include "runtime/state/json_output.h"
#include "runtime/state/table_format.h"
#include "runtime/text/json.h"

namespace jitawk {
namespace {

bool is_blank(Value cell) { return cell.has_text() && trim_spaces(cell.view()).empty(); }

// See last_cell().
bool has_rest_in_last_cell(const Context& context) {
    return context.options.header && context.field_syntax.splitter().mode == Splitter::Mode::Blanks &&
           !context.record.is_modified();
}

}  // namespace

// A program may shorten its records by NF, or lengthen them.
size_t TableWriter::count_cells(const Names& names) const {
    Record& record = context_.record;
    if (names && !record.is_rejoined()) return names->size();
    const auto count = static_cast<size_t>(record.field_count(context_));
    if (!names || (context_.program.image.tables.assigns_field_count && count < names->size())) return count;
    size_t filled = count;
    const bool has_surplus = context_.is_record_uneven();
    while (has_surplus && filled > names->size() && is_blank(cell(filled - 1))) --filled;
    return std::max(filled, names->size());
}

// Then --oheader says which columns there are, and does not rename them.
bool TableWriter::are_all_given(const Names& names) const {
    const std::vector<std::string>& given = context_.options.output_names;
    return names && !given.empty() &&
           std::ranges::all_of(*names, [&](const std::string& name) { return std::ranges::count(given, name) > 0; });
}

std::span<const std::string> TableWriter::name_cells(const Names& names) {
    const std::vector<std::string>& given = context_.options.output_names;
    const size_t count = count_cells(names);
    if (!given.empty()) {
        if (!are_all_given(names)) require_given_count(count);
        return given;
    }
    if (!names || count > names->size()) {
        context_.fail(concat("cell ", names ? names->size() + 1 : 1, " of this record has no name; ",
                             names ? "assign to @\"name\"" : "give --header",
                             ", or give the names as in --oheader=a,b,c"));
    }
    return std::span(*names).first(count);
}

// A file that an earlier run has written keeps its columns.
void TableWriter::adopt_first_line(Destination& destination) {
    Heading& heading = destination.heading;
    if (destination.first_line.empty() || heading.separator.size() != 1) return;
    const Splitter splitter = heading.is_quoted ? Splitter{Splitter::Mode::Csv, heading.separator[0], true}
                                                : Splitter::for_byte(heading.separator[0]);
    std::vector<std::string> names =
        splitter.split_into_strings(context_.conversions, Buffer(destination.first_line).view());
    if (std::ranges::find_first_of(names, heading.columns) != names.end()) heading.columns = std::move(names);
}

void TableWriter::set_columns(Destination& destination, const Names& names, Buffer& output) {
    const bool needs_header = context_.options.output_header && !destination.is_begun;
    Heading& heading = destination.heading;
    if (!needs_header && (!names || !heading.columns.empty())) return;
    context_.errors.leave_if_worker();
    const bool has_added_columns = names && context_.options.header && names->size() > context_.input.header.width();
    choose_style(heading, !context_.record.is_rejoined() && !has_added_columns);
    if (names && heading.columns.empty())
        heading.columns = are_all_given(names) ? context_.options.output_names : *names;
    if (names && heading.columns.empty())
        context_.fail("the first record has no columns; list them, as in --oheader=a,b,c");
    if (context_.options.output_names.empty() || are_all_given(names)) adopt_first_line(destination);
    heading.own_columns = heading.columns.size();
    if (needs_header) begin(destination, name_cells(names), output);
}

// Columns of one name keep their order.
std::vector<uint32_t> TableWriter::match_columns(std::span<const std::string> names, Heading& heading,
                                                 bool may_add) const {
    std::vector<std::string>& columns = heading.columns;
    std::multimap<std::string_view, size_t> unused;
    for (size_t column = 0; column < columns.size(); ++column) unused.emplace(columns[column], column);
    std::vector<uint32_t> order(columns.size(), kNoCell);
    std::vector<uint32_t> others;
    for (uint32_t index = 0; index < names.size(); ++index) {
        const auto same = unused.lower_bound(names[index]);
        const bool is_there = same != unused.end() && same->first == names[index];
        if (is_there) order[unused.extract(same).mapped()] = index;
        if (!is_there) others.push_back(index);
    }
    for (const uint32_t index : others) {
        const int64_t alike =
            context_.options.header ? find_column(columns, names[index], context_.conversions.encoding) : 0;
        if (alike > 0 && order[static_cast<size_t>(alike - 1)] == kNoCell) {
            order[static_cast<size_t>(alike - 1)] = index;
        } else if (may_add) {
            columns.push_back(names[index]);
            order.push_back(index);
        } else {
            context_.fail(concat(
                "the column ", in_quotes(names[index]),
                " is new, but the first record has set the output's columns; list them all, as in --oheader=a,b,c"));
        }
    }
    return order;
}

// Only the merge knows whether a column is new to the whole job.
void TableWriter::follow_names(Destination& destination, const Names& names) {
    const RunOptions& options = context_.options;
    Heading& heading = destination.heading;
    destination.source = names;
    destination.order =
        match_columns(*names, heading, options.part.step == PartOptions::Step::Part && options.part.number > 1);
    const char own = context_.field_syntax.splitter().byte;
    const bool has_other_separator = !options.writes_csv() && own != 0 && heading.separator != std::string(1, own);
    const bool is_in_order = destination.order.size() == names->size() && std::ranges::is_sorted(destination.order);
    if (is_in_order && !(has_other_separator && !heading.is_rejoined)) destination.order.clear();
}

Value TableWriter::cell(size_t index) const {
    const auto number = static_cast<int64_t>(index + 1);
    return index + 1 == context_.input.header.width() ? last_cell(context_, number)
                                                      : context_.record.field(context_, number);
}

// As count_cells(), with any cells past the names that a bad row has kept.
size_t TableWriter::count_filled_cells(const Names& names) const {
    Record& record = context_.record;
    if (record.is_rejoined()) return count_cells(names);
    auto count = has_rest_in_last_cell(context_) ? 0 : static_cast<size_t>(record.field_count(context_));
    while (count > names->size() && is_blank(cell(count - 1))) --count;
    return std::max(count, names->size());
}

// Cells past the names come last.
void TableWriter::append_stacked(const Destination& destination, const Names& names, Buffer& output) {
    const std::vector<uint32_t>& order = destination.order;
    const size_t filled = count_filled_cells(names);
    const size_t named = order.empty() ? std::min(names->size(), filled) : order.size();
    const size_t count = named + std::max(filled, names->size()) - names->size();
    const size_t readable = has_rest_in_last_cell(context_) ? context_.input.header.width() : kNoCell;
    Heading rejoined;
    if (context_.record.is_rejoined()) choose_style(rejoined, false);
    const Heading& style = context_.record.is_rejoined() ? rejoined : destination.heading;
    Buffer digits;
    for (size_t column = 0; column < count; ++column) {
        const size_t index = column >= named ? names->size() + column - named : order.empty() ? column : order[column];
        if (column > 0) output.append(style.separator);
        append_cell(output, style,
                    to_text(context_.conversions, digits, index < readable ? cell(index) : Value()).view(), count == 1);
    }
}

void TableWriter::append_plain(Buffer& output) {
    if (context_.options.writes_csv()) return append_csv_record(context_, output);
    context_.record.append_to(context_, output);
}

void TableWriter::append_object(Buffer& output) {
    Record& record = context_.record;
    const bool is_json = context_.parses_lines;
    if (is_json && (context_.options.output_names.empty() || are_all_given(context_.format->names()))) {
        const std::string_view text = record.whole(context_).view();
        return contains(text, '\n') ? append_compact_json(output, text) : output.append_padded(text);
    }
    const Names& own = context_.format->names();
    std::span<const std::string> names = are_all_given(own) ? std::span(*own) : name_cells(own);
    while (!names.empty() && names.back().empty() && is_blank(cell(names.size() - 1)))
        names = names.first(names.size() - 1);
    if (own != checked_names_ && std::set<std::string_view>(names.begin(), names.end()).size() < names.size())
        context_.fail("two columns have one name, so an object would lose one; give the names, as in --oheader=a,b,c");
    checked_names_ = own;
    output.append('{');
    const bool has_rest_in_last = own && has_rest_in_last_cell(context_);
    const size_t count = std::max(names.size(), own && !record.is_rejoined() ? count_filled_cells(own) : 0);
    for (size_t index = 0; index < count; ++index) {
        const Value value = has_rest_in_last && index >= context_.input.header.width() ? Text::empty() : cell(index);
        if (index >= names.size() && is_blank(value)) continue;
        append_json_name(output, index < names.size() ? names[index] : concat(index + 1));
        context_.format->append_value(output, static_cast<int64_t>(index + 1), "", value);
    }
    output.append('}');
}

void TableWriter::print_record(Buffer& output, bool is_redirected) {
    Destination* destination = find_destination(is_redirected);
    const bool is_usual = destination != nullptr && destination->takes_rows_as_read &&
                          destination->source == context_.input.header.names() && !context_.record.is_modified() &&
                          !context_.is_record_uneven();
    if (is_usual) return append_plain(output);
    print_other_record(destination, output);
}

[[gnu::noinline]] void TableWriter::print_other_record(Destination* destination, Buffer& output) {
    const RunOptions& options = context_.options;
    if (destination != nullptr && options.json_output) return append_object(output);
    if (destination == nullptr || (context_.parses_lines && !options.writes_csv())) return append_plain(output);
    const Names& names = context_.format->names();
    if (!names || names != destination->source) set_columns(*destination, names, output);
    if (!names) return append_plain(output);
    const bool is_rejoined = context_.record.is_rejoined();
    destination->heading.is_rejoined |= is_rejoined && !options.writes_csv();
    if (names != destination->source) follow_names(*destination, names);
    const bool has_added_columns = options.header && names->size() > context_.input.header.width();
    destination->takes_rows_as_read = destination->order.empty() && !has_added_columns;
    const bool is_uneven = has_added_columns || context_.is_record_uneven();
    if (destination->order.empty() && !(is_uneven && options.writes_csv())) return append_plain(output);
    append_stacked(*destination, names, output);
}

Buffer TableWriter::restack(std::string_view rows, const Heading& own, const Heading& wanted) {
    Heading target = wanted;
    const std::vector<uint32_t> order = match_columns(own.columns, target, false);
    const char separator = own.separator.front();
    const Splitter splitter =
        own.is_quoted ? Splitter{Splitter::Mode::Csv, separator, true} : Splitter::for_byte(separator);
    const Buffer padded(rows);
    Buffer output;
    Bounds cells;
    Buffer unquoted;
    Quoting quoting;
    for (size_t start = 0, end = 0; end < rows.size(); ++end) {
        if (own.is_quoted ? !quoting.take(rows[end], {separator, true}) : rows[end] != '\n') continue;
        const char* text =
            splitter
                .split(context_.conversions, padded.view().substr(start, end - start), Bounds::kAll, cells, unquoted)
                .text;
        for (size_t column = 0; column < order.size() + std::max(cells.size(), own.columns.size()) - own.columns.size();
             ++column) {
            const size_t index = column < order.size() ? order[column] : own.columns.size() + column - order.size();
            if (column > 0) output.append(wanted.separator);
            append_cell(output, wanted, index < cells.size() ? cells.piece(text, index) : Text::empty().view(),
                        order.size() == 1);
        }
        output.append('\n');
        start = end + 1;
    }
    return output;
}

}  // namespace jitawk
