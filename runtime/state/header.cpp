#include "runtime/state/header.h"

#include "runtime/io/csv.h"
#include "runtime/state/context.h"
#include "runtime/value/table_numbers.h"

namespace jitawk {

void TableHeader::read(Context& context, RecordReader& reader) {
    context.record.split_fully(context);
    context.record.detach();
    FoundHeader found = find_header(context, reader, known_);
    use_separator(context, found.style.separator);
    const std::string_view row = found.names.empty() ? "" : std::string_view(found.rows.back());
    known_ = row.empty() ? KnownStyle() : KnownStyle{found.style, std::string(row)};
    text_ = found.text;
    line_ = 1 + static_cast<uint64_t>(std::ranges::count(std::string_view(text_).substr(0, text_.rfind(row)), '\n'));
    is_sure_ = found.is_sure;
    if (const std::string_view fault = context.options.csv ? find_quote_fault(row, context.record_separator.csv) : "";
        !fault.empty())
        context.fail(concat(context.input.title(), ':', line_, ": ", fault));
    describe_rows(context, found);

    const ProgramImage& image = context.program.image;
    for (size_t index = 0; index < image.columns.size() && has_width_; ++index) {
        if (image.tables.is_added[index] != 0 &&
            find_column(found.names, image.columns[index], context.conversions.encoding) == kMissing)
            found.names.push_back(image.columns[index]);
    }
    set_names(context, std::move(found.names));
    apply_to(context);
    advise_trimming(context);
}

void TableHeader::use_separator(Context& context, char separator) {
    FieldSyntax& syntax = context.field_syntax;
    if (context.options.csv) {
        syntax.choose(context, {.csv_separator = separator != 0 ? separator : ','});
    } else if (!syntax.is_given) {
        syntax.choose(context, {.found_separator = separator});
    }
}

void TableHeader::apply_to(Context& context) const {
    const MarkRole given = context.options.comma;
    if (width() > 0)
        use_marks(context.conversions,
                  {given == MarkRole::Unknown && shape_.separator == ';' ? MarkRole::Decimal : given, style().point});
    int64_t last = context.program.image.tables.last_numbered_field;
    for (const int64_t column : columns_) last = std::max(last, column);
    context.record.set_field_limit(static_cast<uint32_t>(last));
}

void TableHeader::describe_rows(Context& context, const FoundHeader& found) {
    const Splitter& splitter = context.field_syntax.splitter();
    const std::vector<std::string>& names = found.names;
    shape_ = {splitter.mode_before_trimming(), splitter.byte != 0 ? splitter.byte : ' ', names.size()};
    use_terminator(context.record_separator.byte);
    has_width_ = !names.empty();
    named_width_ = names.size();
    while (named_width_ > 0 && trim_spaces(names[named_width_ - 1]).empty()) --named_width_;
    splits_at_blanks_ = shape_.mode == Splitter::Mode::Blanks ||
                        (shape_.mode == Splitter::Mode::Separator &&
                         context.matcher(*splitter.regex).test(Text::of_byte(' ').view())) ||
                        (shape_.mode == Splitter::Mode::Byte && splitter.byte == ' ');
    lines_ = {found.rows.begin(), found.rows.end()};

    shape_.suspect(kByteOrderMark.front());
    if (const std::string& prefix = context.options.comment_prefix; !prefix.empty()) shape_.suspect(prefix.front());
    for (const std::string& line : lines_) shape_.suspect(line[0], line.size());
    if (names.empty()) return;
    // The header may come again in another order, or with more or fewer quotes.
    size_t bare_size = names.size() - 1;
    for (const std::string& name : names) bare_size += name.size();
    for (const size_t size : {found.rows.back().size(), bare_size}) {
        for (const std::string& name : names) shape_.suspect(name.empty() ? shape_.separator : name.front(), size);
    }
    for (const size_t size : {found.rows.back().size(), bare_size + 2 * names.size()}) shape_.suspect('"', size);
}

void TableHeader::set_names(Context& context, std::vector<std::string> names) {
    columns_.clear();
    found_.clear();
    for (const std::string& wanted : context.program.image.columns)
        columns_.push_back(find_column(names, wanted, context.conversions.encoding));
    if (!context.record.is_from_elsewhere()) show_columns();
    if (Array* fields = context.globals.find_array("FIELDS")) {
        fields->clear();
        for (size_t index = 0; index < names.size(); ++index) fields->set(concat(index + 1), names[index], Kind::Input);
    }
    names_ = std::make_shared<const std::vector<std::string>>(std::move(names));
    if (!first_names_ || (!names_->empty() && !std::ranges::is_permutation(*names_, *first_names_)))
        first_names_ = names_;
}

void TableHeader::show_columns() {
    other_source_.clear();
    std::copy_n(columns_.begin(), std::min(columns_.size(), shown_columns_.size()), shown_columns_.begin());
}

bool TableHeader::is_current(Context& context) const {
    if (!is_sure_ || !has_width_ || text_.back() != context.record_separator.byte) return false;
    const Array* fields = context.globals.find_array("FIELDS");
    for (size_t index = 0; fields != nullptr && index < names_->size(); ++index) {
        const Value* name = fields->find(Key::integer(static_cast<int64_t>(index + 1)));
        if (name == nullptr || name->kind() != Kind::Input || name->view() != (*names_)[index]) return false;
    }
    return fields == nullptr || fields->size() == names_->size();
}

// In a table of one column, "" is how an empty cell is written.
bool TableHeader::is_no_row(const RunOptions& options, std::string_view row) const {
    return is_empty_row(row, shape_.separator, options.csv && width() != 1) ||
           (!options.comment_prefix.empty() && row.starts_with(options.comment_prefix)) || lines_.contains(row);
}

void TableHeader::advise_trimming(const Context& context) const {
    const Splitter::Mode mode = context.field_syntax.splitter().mode;
    const auto follows_space = [](const std::string& name) { return name.starts_with(' '); };
    if ((mode == Splitter::Mode::Csv || mode == Splitter::Mode::Byte) && width() > 1 &&
        std::ranges::all_of(std::span(*names_).subspan(1, width() - 1), follows_space) &&
        context.program.messages.take(Notice::SpacedHeader)) {
        context.program.messages.print(
            concat("warning: in the header of ", in_quotes(context.input.file_name()),
                   " a space follows each separator; give --trim to take such spaces off the fields"));
    }
}

int64_t TableHeader::find(const Context& context, std::string_view name) {
    if (const auto known = found_.find(name); known != found_.end()) return known->second;
    const int64_t number = names_ ? find_column(*names_, name, context.conversions.encoding) : kMissing;
    if (number > 0) found_.emplace(name, number);
    return number;
}

int64_t TableHeader::add_column(Context& context, std::string_view name) {
    std::vector<std::string> names = *names_;
    names.emplace_back(name);
    set_names(context, std::move(names));
    is_sure_ = false;
    return static_cast<int64_t>(names_->size());
}

void TableHeader::fail_to_find(Context& context, std::string_view name) {
    std::string message =
        concat(find(context, name) == kMissing ? "there is no column " : "more than one column could be ",
               in_quotes(name), "; the header, on line ", line_, ", has:");
    for (const std::string& own : *names_) message += concat(&own == names_->data() ? " " : ", ", in_quotes(own));
    const auto has_csv_syntax = [](const std::string& own) { return own.find_first_of(",;\"") != std::string::npos; };
    context.fail(message + (!context.options.csv && std::ranges::any_of(*names_, has_csv_syntax)
                                ? "; if the file is CSV, give --csv"
                                : ""));
}

}  // namespace jitawk
