#include "runtime/state/header.h"

#include "runtime/state/context.h"

namespace jitawk {
namespace {

constexpr int64_t kMissing = 0;
constexpr int64_t kAmbiguous = -1;
constexpr std::string_view kUsualSeparators = ",;\t";

int64_t find_column(const std::vector<std::string>& names, std::string_view wanted, Encoding encoding) {
    if (const auto exact = std::ranges::find(names, wanted); exact != names.end()) {
        return std::ranges::count(names, wanted) > 1 ? kAmbiguous : exact - names.begin() + 1;
    }
    int64_t found = kMissing;
    for (size_t index = 0; index < names.size(); ++index) {
        if (compare_ignoring_case(trim_spaces(names[index]), trim_spaces(wanted), encoding) != 0) continue;
        found = found == kMissing ? static_cast<int64_t>(index + 1) : kAmbiguous;
    }
    return found;
}

size_t count_outside_quotes(std::string_view row, char separator) {
    bool in_quotes = false;
    return static_cast<size_t>(std::ranges::count_if(row, [&](char byte) {
        in_quotes ^= byte == '"';
        return byte == separator && !in_quotes;
    }));
}

char likeliest_separator(std::string_view row) {
    return *std::ranges::max_element(kUsualSeparators, {}, [&](char byte) { return count_outside_quotes(row, byte); });
}

}  // namespace

void TableHeader::choose_separator(Context& context, char given, std::string_view row) {
    if (is_csv_) context.field_syntax.choose(context, {.csv_separator = given != 0 ? given : likeliest_separator(row)});
    separator_ = context.field_syntax.splitter().byte != 0 ? context.field_syntax.splitter().byte : ' ';
}

std::vector<std::string> TableHeader::split_names(Context& context, std::string_view row) const {
    const Buffer padded(row);
    Bounds fields;
    Buffer rewritten;
    const char* text =
        context.field_syntax.splitter().split(context.conversions, padded.view(), Bounds::kAll, fields, rewritten).text;
    std::vector<std::string> names(fields.size());
    for (size_t index = 0; index < names.size(); ++index) names[index] = fields.piece(text, index);
    return names;
}

void TableHeader::read(Context& context, RecordReader& reader) {
    context.record.split_fully(context);
    is_csv_ = context.options.csv;
    is_read_ = true;
    names_.clear();
    text_.clear();
    row_.clear();
    char given = context.options.csv_separator;
    for (line_ = 1;; ++line_) {
        const RecordRead row = reader.read();
        if (row.status == RecordRead::Status::End && line_ > 1 && line_ <= context.options.header_line)
            context.program.messages.print(concat("warning: ", in_quotes(context.input.file_name()), " has no line ",
                                                  context.options.header_line, " to take a header from"));
        if (row.status != RecordRead::Status::Record) break;
        text_.append(row.text).append(row.terminator);
        // Excel may name the separator in a first line like "sep=;".
        if (is_csv_ && line_ == 1 && row.text.size() == 5 && row.text.starts_with("sep=")) {
            if (given == 0) given = row.text.back();
            continue;
        }
        choose_separator(context, given, row.text);
        if (line_ < context.options.header_line || is_empty_row(row.text)) continue;
        names_ = split_names(context, row.text);
        if (row.terminator.size() == 1) row_ = row.text;
        advise_trimming(context);
        break;
    }
    columns_.clear();
    for (const std::string& wanted : context.program.image.columns)
        columns_.push_back(find_column(names_, wanted, context.conversions.encoding));
    if (std::ranges::count(columns_, kMissing) > 0) remember_following_lines(context, reader);
    if (Array* fields = context.globals.find_array("FIELDS")) {
        fields->clear();
        for (size_t index = 0; index < names_.size(); ++index)
            fields->set(concat(index + 1), names_[index], Kind::Input);
    }
}

bool TableHeader::is_current(Context& context) const {
    const Splitter& splitter = context.field_syntax.splitter();
    if (row_.empty() || text_.back() != context.record_separator.byte ||
        separator_ != (splitter.byte != 0 ? splitter.byte : ' ') || split_names(context, row_) != names_)
        return false;
    const Array* fields = context.globals.find_array("FIELDS");
    for (size_t index = 0; fields != nullptr && index < names_.size(); ++index) {
        const Value* name = fields->find(Key::integer(static_cast<int64_t>(index + 1)));
        if (name == nullptr || name->kind() != Kind::Input || name->view() != names_[index]) return false;
    }
    return fields == nullptr || fields->size() == names_.size();
}

void TableHeader::advise_trimming(const Context& context) const {
    const Splitter::Mode mode = context.field_syntax.splitter().mode;
    const auto follows_space = [](const std::string& name) { return name.starts_with(' '); };
    if ((mode == Splitter::Mode::Csv || mode == Splitter::Mode::Byte) && names_.size() > 1 &&
        std::all_of(names_.begin() + 1, names_.end(), follows_space) &&
        context.program.messages.take(Notice::SpacedHeader)) {
        context.program.messages.print(
            concat("warning: in the header of ", in_quotes(context.input.file_name()),
                   " a space follows each separator; give --trim to take such spaces off the fields"));
    }
}

// Lets report_missing() suggest --header=LINE. Only a file is read ahead, since a pipe might block.
void TableHeader::remember_following_lines(Context& context, RecordReader& reader) {
    constexpr size_t kLookedAt = 8192;
    if (context.input.file().size) reader.read_ahead(kLookedAt);
    following_text_ = reader.unread().substr(0, kLookedAt);
}

int64_t TableHeader::report_missing(Context& context, size_t index) {
    const std::string& wanted = context.program.image.columns[index];
    if (!is_read_)
        context.fail(concat("@\"", wanted, "\" is used before a header is read",
                            context.options.header ? "" : "; give --header, or --jsonl"));
    std::string message =
        concat(columns_[index] == kAmbiguous ? "more than one column could be " : "there is no column ",
               in_quotes(wanted), "; the columns are:");
    for (const std::string& name : names_) message += concat(&name == names_.data() ? " " : ", ", in_quotes(name));
    constexpr size_t kLinesLookedAt = 10;
    std::string_view rest = following_text_;
    for (size_t line = line_ + 1; columns_[index] == kMissing && !rest.empty() && line <= line_ + kLinesLookedAt;
         ++line) {
        const std::string_view row = rest.substr(0, rest.find('\n'));
        rest.remove_prefix(std::min(row.size() + 1, rest.size()));
        choose_separator(context, context.options.csv_separator, row);
        if (find_column(split_names(context, row), wanted, context.conversions.encoding) <= 0) continue;
        context.fail(concat(message, "; line ", line, " has that name, so try --header=", line));
    }
    const auto has_csv_syntax = [](const std::string& name) { return name.find_first_of(",;\"") != std::string::npos; };
    context.fail(message +
                 (!is_csv_ && std::ranges::any_of(names_, has_csv_syntax) ? "; if the file is CSV, give --csv" : ""));
}

}  // namespace jitawk
