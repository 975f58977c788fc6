// Destinations and their headers, and the rows of a print with items.
#include "runtime/state/csv_output.h"
#include "runtime/state/json_output.h"

namespace jitawk {

void TableWriter::aim(Redirection how, std::string_view name) {
    const bool is_command = how != Redirection::Write && how != Redirection::Append;
    if (is_standard_output(how, name)) name = {};
    if (aim_.first == is_command && aim_.second == name) return;
    aim_.first = is_command;
    aim_.second = name;
    last_ = nullptr;
}

void TableWriter::note_opened(const std::string& name, std::optional<std::string> first_line) {
    last_ = nullptr;
    if (!first_line) {
        destinations_.erase({false, name});
    } else {
        Destination& destination = destinations_[{false, name}];
        destination.is_begun = true;
        destination.first_line = std::move(*first_line);
    }
}

// A command such as sort would take a header for a row.
TableWriter::Destination* TableWriter::find_destination(bool is_redirected) {
    if (!is_redirected || aim_.second.empty()) return &standard_;
    if (last_ != nullptr) return last_;
    if (aim_.second == "/dev/stderr" || aim_.second == "/dev/fd/2") return nullptr;
    last_ = &destinations_[aim_];
    last_->is_begun |= aim_.first;
    return last_;
}

void TableWriter::choose_style(Heading& heading, bool is_as_read) const {
    const RunOptions& options = context_.options;
    const char own = context_.field_syntax.splitter().byte;
    is_as_read &= !options.writes_csv() && own != 0;
    heading.separator = is_as_read ? std::string(1, own) : context_.output_field_separator.view();
    heading.is_quoted = options.writes_csv() || (is_as_read && options.csv);
}

void TableWriter::append_cell(Buffer& output, const Heading& heading, std::string_view text, bool is_alone) const {
    if (heading.is_quoted) return append_csv_text(context_, output, text, heading.separator, is_alone);
    output.append(text);
}

void TableWriter::begin(Destination& destination, std::span<const std::string> names, Buffer& output) {
    context_.errors.leave_if_worker();
    destination.is_begun = true;
    Heading& heading = destination.heading;
    Buffer line;
    for (const std::string& name : names) {
        if (&name != names.data()) line.append(heading.separator);
        append_cell(line, heading, Buffer(name).view(), names.size() == 1);
    }
    heading.header = concat(line.view(), context_.output_record_separator.view());
    if (context_.options.part.step != PartOptions::Step::Part) output.append(heading.header);
}

void TableWriter::name_item(int64_t field, std::string_view column) {
    if (item_count_ == items_.size()) items_.emplace_back();
    ItemName& item = items_[item_count_++];
    item.field = field;
    // Paths are compared a vector at a time, so the name needs room after it.
    item.column.reserve(column.size() + kPadding);
    item.column = column;
}

std::string_view TableWriter::name_of(const ItemName& item) {
    TableHeader& header = context_.input.header;
    const int64_t field = item.column.empty() ? item.field : header.find(context_, item.column);
    if (field <= 0) return item.column;
    const Names& names = context_.format->names();
    return names && static_cast<size_t>(field) <= names->size()
               ? std::string_view((*names)[static_cast<size_t>(field - 1)])
               : "";
}

void TableWriter::require_given_count(size_t count) const {
    const size_t given = context_.options.output_names.size();
    if (count != given) context_.fail(concat("--oheader gives ", given, " names, but this row has ", count, " cells"));
}

std::optional<std::vector<std::string>> TableWriter::name_first_print() {
    const std::vector<ItemName>& items = context_.program.image.tables.first_print;
    if (items.size() == 1 && items[0].field == 0 && items[0].column.empty()) {
        const Names& names = context_.input.header.first_names();
        return names && !names->empty() ? std::optional(*names) : std::nullopt;
    }
    std::vector<std::string> names(items.size());
    std::ranges::transform(items, names.begin(), [&](const ItemName& item) { return name_of(item); });
    return !names.empty() && std::ranges::count(names, "") == 0 ? std::optional(names) : std::nullopt;
}

bool TableWriter::has_written_header() const {
    const auto has_header = [](const auto& entry) { return !entry.second.heading.header.empty(); };
    return !standard_.heading.header.empty() || std::ranges::any_of(destinations_, has_header);
}

// A line of totals may come first, if the rules have passed no row. One that goes elsewhere than the table needs no
// names.
std::vector<std::string> TableWriter::name_items(bool is_redirected) {
    std::vector<std::string> names;
    for (const ItemName& item : std::span(items_).first(item_count_)) {
        names.emplace_back(name_of(item));
        if (!names.back().empty() || (item.field == 1 && context_.format->names())) continue;
        const bool may_borrow = !is_redirected && !context_.options.json_output;
        if (const auto others = may_borrow ? name_first_print() : std::nullopt) return *others;
        if (!context_.options.json_output && context_.phase == Phase::End && has_written_header()) return {};
        context_.fail(concat("item ", names.size(),
                             " of this print is no column, and so has no name; give the names, as in --oheader=a,b,c"));
    }
    return names;
}

void TableWriter::begin_row(Buffer& output, bool is_redirected) {
    const RunOptions& options = context_.options;
    const std::vector<std::string>& given = options.output_names;
    Destination* destination = find_destination(is_redirected);
    is_in_object_ = options.json_output && destination != nullptr && item_count_ > 0;
    next_item_ = 0;
    if (is_in_object_) {
        if (!given.empty()) require_given_count(item_count_);
        const auto has_name = [&](const ItemName& item) { return !name_of(item).empty(); };
        if (given.empty() && !std::ranges::all_of(std::span(items_).first(item_count_), has_name))
            name_items(is_redirected);
        return output.append('{');
    }
    if (!options.json_output && destination != nullptr && !destination->is_begun &&
        (item_count_ > 0 || !given.empty())) {
        const bool may_be_other_line = context_.phase != Phase::Main && context_.program.image.reads_input;
        if (!given.empty() && item_count_ > 0 && !may_be_other_line) require_given_count(item_count_);
        choose_style(destination->heading, false);
        if (const std::vector<std::string> names = given.empty() ? name_items(is_redirected) : given; !names.empty())
            begin(*destination, names, output);
        destination->is_begun = true;
    }
    item_count_ = 0;
}

void TableWriter::append_item(Buffer& output, Value value) {
    const std::vector<std::string>& given = context_.options.output_names;
    const ItemName& item = items_[next_item_];
    append_json_name(output, given.empty() ? name_of(item) : given[next_item_]);
    context_.format->append_value(output, item.field, item.column, value);
    if (++next_item_ < item_count_) return;
    output.append('}');
    output.append_padded(context_.output_record_separator.view());
    item_count_ = 0;
}

void TableWriter::finish() {
    const RunOptions& options = context_.options;
    const TableImage& image = context_.program.image.tables;
    if (!options.output_header || options.json_output || standard_.is_begun || !options.part.is_last_step() ||
        !image.prints_to_standard_output)
        return;
    const std::optional<std::vector<std::string>> names =
        options.output_names.empty() ? name_first_print() : options.output_names;
    const bool has_records =
        image.first_print.size() == 1 && image.first_print[0].field == 0 && image.first_print[0].column.empty();
    choose_style(standard_.heading, has_records && names && std::ranges::count(image.is_added, 1) == 0);
    if (names) begin(standard_, *names, context_.standard_output);
}

void TableWriter::follow(const TableWriter& serial) {
    destinations_ = serial.destinations_;
    standard_ = serial.standard_;
}

std::vector<PartHeading> TableWriter::list_headings(uint64_t part) const {
    std::vector<PartHeading> headings{{part, false, "", standard_.heading}};
    for (const auto& [key, destination] : destinations_)
        headings.push_back({part, key.first, key.second, destination.heading});
    std::erase_if(headings,
                  [](const PartHeading& one) { return one.heading.columns.empty() && one.heading.header.empty(); });
    return headings;
}

const Heading& TableWriter::adopt(const PartHeading& part, Buffer& output) {
    aim(part.is_command ? Redirection::ToCommand : Redirection::Write, part.name);
    Destination* destination = find_destination(true);
    if (destination == nullptr) return part.heading;
    if (!destination->is_begun) output.append(part.heading.header);
    destination->is_begun |= !part.heading.header.empty();
    if (destination->heading.columns.empty()) {
        destination->heading = part.heading;
        destination->heading.columns.resize(part.heading.own_columns);
        adopt_first_line(*destination);
    }
    return destination->heading;
}

}  // namespace jitawk
