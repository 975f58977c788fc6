#include "runtime/state/header_search.h"

#include <deque>

#include "runtime/state/context.h"

namespace jitawk {
namespace {

// How far names are looked for. Lines that begin with # do not count, since a VCF file may have very many.
constexpr size_t kMostTitles = 1000;
constexpr uint64_t kMostTitleBytes = uint64_t{64} << 20;
constexpr std::chrono::milliseconds kLongestPause{200};
constexpr size_t kRowsSampled = 100;

// One way to read a row as a header.
struct Reading {
    size_t row = 0;
    char separator = 0;
    std::vector<std::string> names = {};
    size_t found = 0;     // How many of the program's names it has.
    bool agrees = false;  // The next row has as many cells.
};

size_t count_filled(const Reading& reading) {
    return reading.names.size() - static_cast<size_t>(std::ranges::count(reading.names, ""));
}

class HeaderSearch {
public:
    HeaderSearch(Context& context, RecordReader& reader, const KnownStyle& known)
        : context_(context),
          options_(context.options),
          reader_(reader),
          known_(known),
          start_(reader.offset()),
          given_(options_.csv ? options_.csv_separator : '\0') {
        const ProgramImage& image = context.program.image;
        for (size_t index = 0; index < image.columns.size(); ++index) {
            if (image.tables.is_added[index] == 0) wanted_.push_back(image.columns[index]);
        }
    }

    FoundHeader run() {
        reader_.hold();
        context_.record_separator.csv.separator = given_;
        // Excel may name the separator in a first line like "sep=;".
        const bool has_hint = options_.csv && has_row(0) && text_of(0).size() == 5 && text_of(0).starts_with("sep=");
        if (has_hint && given_ == 0) given_ = text_of(0).back();
        const size_t first = has_hint ? 1 : 0;
        return finish(!options_.header_pattern.empty() ? find_by_pattern(first)
                      : options_.header_line > 0       ? find_by_line(first)
                                                       : find_by_names(first));
    }

private:
    struct Row {
        Buffer bytes;  // With its terminator.
        size_t size;
        uint64_t end;
    };

    bool has_row(size_t index) {
        while (rows_.size() <= index && !is_exhausted_) {
            const RecordRead read = reader_.read();
            is_exhausted_ = read.status != RecordRead::Status::Record;
            if (!is_exhausted_)
                rows_.emplace_back(Row{Buffer(read.text), read.text.size(), reader_.offset()})
                    .bytes.append(read.terminator);
        }
        return index < rows_.size();
    }
    std::string_view text_of(size_t index) const { return rows_[index].bytes.view().substr(0, rows_[index].size); }
    bool is_comment(size_t index) const {
        return !options_.comment_prefix.empty() && text_of(index).starts_with(options_.comment_prefix);
    }
    bool is_empty(size_t index) const {
        const auto is_empty_with = [&](char separator) {
            return is_empty_row(text_of(index), separator, options_.csv);
        };
        return is_empty_with(given_ != 0 ? given_ : context_.field_syntax.splitter().byte) ||
               (is_free() && std::ranges::any_of(kUsualSeparators, is_empty_with));
    }
    std::optional<size_t> first_filled(size_t from) {
        while (has_row(from) && (is_empty(from) || is_comment(from))) ++from;
        return has_row(from) ? std::optional(from) : std::nullopt;
    }

    // Whether the separator is still to be chosen.
    bool is_free() const {
        return options_.csv
                   ? given_ == 0
                   : !context_.field_syntax.is_given && context_.record_separator.mode == RecordSeparator::Mode::Byte;
    }
    std::optional<HeaderStyle> known_style(size_t index) const {
        return known_.row.empty() || known_.row == text_of(index) ? known_.style : std::nullopt;
    }
    char usual_separator() const { return options_.csv ? ',' : ' '; }

    std::vector<std::string> split(size_t index, char separator) {
        const Splitter splitter =
            separator != 0 ? FieldSyntax::splitter_for(options_, separator) : context_.field_syntax.splitter();
        return splitter.split_into_strings(context_.conversions, text_of(index));
    }

    Reading read_with(size_t index, char separator) {
        Reading reading{index, separator, split(index, separator)};
        const auto is_there = [&](std::string_view name) {
            return find_column(reading.names, name, context_.conversions.encoding) != 0;
        };
        reading.found = static_cast<size_t>(std::ranges::count_if(wanted_, is_there));
        return reading;
    }

    // How well the next row bears it out: 3 if that has as many cells, 2 if it has several, 1 if not. With 0 the
    // separator is no candidate.
    int measure_support(const Reading& reading) {
        const std::vector<std::string>& names = reading.names;
        // Tabs that only line columns up leave empty names between them.
        if (names.size() < 2 || (!options_.csv && std::count(names.begin() + 1, names.end() - 1, "") > 0)) return 0;
        const std::optional<size_t> next = first_filled(reading.row + 1);
        const size_t cells = next ? split(*next, reading.separator).size() : names.size();
        if (next && cells == names.size()) return 3;
        if (cells > 1) return 2;
        const bool is_just_short =
            options_.csv ? reading.separator != '|' : next && split(*next, ' ').size() < split(reading.row, ' ').size();
        return is_just_short ? 1 : 0;
    }

    // Commas are common within cells, so where two separators agree, a tab or a semicolon wins.
    Reading read(size_t index) {
        if (!is_free()) return read_with(index, given_);
        if (const auto style = known_style(index); style && style->separator != 0)
            return read_with(index, style->separator);
        Reading best = read_with(index, usual_separator());
        std::tuple<size_t, int, bool, bool, size_t> best_rank{best.found, 0, false, false, 0};
        for (const char separator : kUsualSeparators) {
            if (!contains(text_of(index), separator)) continue;
            Reading reading = read_with(index, separator);
            const int support = measure_support(reading);
            reading.agrees = support == 3;
            const std::tuple rank{reading.found, support, reading.agrees && separator == '\t',
                                  reading.agrees && separator == ';', reading.names.size()};
            if (rank <= best_rank || (support == 0 && reading.found == best.found)) continue;
            best = std::move(reading);
            best_rank = rank;
        }
        return best;
    }

    std::optional<Reading> find_by_pattern(size_t from) {
        const std::shared_ptr<Regex> regex = context_.regex_cache.get(options_.header_pattern);
        for (size_t index = from; has_row(index); ++index) {
            if (context_.matcher(*regex).test(text_of(index))) return read(index);
            if (rows_[index].end - start_ > kMostTitleBytes) break;
        }
        if (!first_filled(from)) return std::nullopt;
        context_.fail(concat("no line at the start of ", in_quotes(context_.input.file_name()), " matches /",
                             options_.header_pattern, "/, so it has no header"));
    }

    std::optional<Reading> find_by_line(size_t from) {
        size_t index = 0;
        for (size_t line = 1; has_row(index) && (line < options_.header_line || index < from || is_empty(index));
             ++index)
            line += 1 + (options_.csv ? static_cast<size_t>(std::ranges::count(text_of(index), '\n')) : 0);
        if (has_row(index)) return read(index);
        if (index > 0) {
            context_.program.messages.print(concat("warning: ", in_quotes(context_.input.file_name()), " has no line ",
                                                   options_.header_line, " to take a header from"));
        }
        return std::nullopt;
    }

    // A "Total" row must not be taken for the header of a table that lacks that column.
    bool is_row_under(const Reading& header, const Reading& later) const {
        const auto is_number = [](const std::string& cell) { return parse_number(cell).is_whole_text; };
        return header.names.size() > 1 && header.names.size() == later.names.size() &&
               !text_of(header.row).starts_with('#') && std::ranges::count(header.names, "") == 0 &&
               std::ranges::none_of(header.names, is_number) && std::ranges::any_of(later.names, is_number);
    }

    // A title or a comment may mention every name too.
    Reading pass_title(Reading reading) {
        const bool may_be_title =
            count_filled(reading) == 1 || text_of(reading.row).starts_with('#') || reading.separator == ' ';
        const std::optional<size_t> next = may_be_title ? first_filled(reading.row + 1) : std::nullopt;
        if (!next) return reading;
        Reading later = read(*next);
        const bool is_likelier = count_filled(later) > count_filled(reading) || text_of(reading.row).starts_with('#') ||
                                 later.separator != reading.separator;
        return later.found == wanted_.size() && is_likelier && !is_row_under(reading, later) ? later : reading;
    }

    // Rows on a pipe must not wait for a better header that may never come.
    bool is_paused_before(size_t index, std::chrono::milliseconds pause) const {
        const OpenedInput& input = context_.input.file();
        return !input.size && index >= rows_.size() && !contains(reader_.unread(), '\n') &&
               !input.file->is_ready(pause);
    }

    // The first row with all the program's names. Where each file has only some, the first with the most.
    std::optional<Reading> find_by_names(size_t from) {
        const std::optional<size_t> first = first_filled(from);
        const std::optional<Reading> top = first ? std::optional(read(*first)) : std::nullopt;
        std::optional<Reading> best = top;
        size_t titles = 0;
        for (size_t index = from; !wanted_.empty() && titles < kMostTitles; ++index) {
            if (best && index > best->row && (best->found > 0 || best->agrees) &&
                is_paused_before(index, kLongestPause))
                break;
            if (!has_row(index) || rows_[index].end - start_ > kMostTitleBytes) break;
            titles += text_of(index).starts_with('#') || is_comment(index) ? 0 : 1;
            Reading reading = read(index);
            if (top && index > top->row && is_row_under(*top, reading)) continue;
            if (reading.found == wanted_.size()) return pass_title(std::move(reading));
            if (best && reading.found > best->found && !is_comment(index)) best = std::move(reading);
        }
        return best;
    }

    FoundHeader finish(std::optional<Reading> reading) {
        FoundHeader header;
        const size_t count = reading ? reading->row + 1 : rows_.size();
        for (size_t index = 0; index < count; ++index) {
            header.rows.emplace_back(text_of(index));
            header.text += rows_[index].bytes.view();
        }
        header.style = {reading ? reading->separator : given_, reading && has_comment_mark(*reading)};
        if (reading) {
            header.is_sure =
                reading->found == wanted_.size() && rows_[reading->row].bytes.size() == header.rows.back().size() + 1;
            header.names = std::move(reading->names);
            if (header.style.has_comment_mark) header.names.erase(header.names.begin());
            header.style.point = choose_point(*reading);
            header.is_sure &= !is_point_in_doubt(*reading);
        }
        reader_.rewind_to(count > 0 ? rows_[count - 1].end : start_);
        return header;
    }

    bool is_point_in_doubt(const Reading& reading) const {
        return options_.comma == MarkRole::Unknown &&
               (reading.separator != 0 ? reading.separator : context_.field_syntax.splitter().byte) == ';';
    }

    // Between semicolons, 1.200 is a fraction if the first rows have numbers like 2.5, and a thousand if like 2,5.
    MarkRole choose_point(const Reading& reading) {
        if (!is_point_in_doubt(reading))
            return options_.comma == MarkRole::Decimal ? MarkRole::Thousands : MarkRole::Decimal;
        if (known_.style && known_.row.empty()) return known_.style->point;
        bool has_decimal_point = false;
        bool has_decimal_comma = false;
        for (size_t index = reading.row + 1;
             index <= reading.row + kRowsSampled && (index == reading.row + 1 || !is_paused_before(index, {})) &&
             has_row(index);
             ++index) {
            for (const std::string& cell : split(index, reading.separator)) {
                const std::optional<TypedNumber> number =
                    read_typed_number(cell, {MarkRole::Decimal, MarkRole::Unknown});
                if (number && number->is_whole_text && !number->is_ambiguous && contains(number->plain, '.') &&
                    cell.find_last_of(".,") != std::string::npos)
                    (cell[cell.find_last_of(".,")] == '.' ? has_decimal_point : has_decimal_comma) = true;
            }
        }
        return has_decimal_point == has_decimal_comma ? MarkRole::Unknown
               : has_decimal_point                    ? MarkRole::Decimal
                                                      : MarkRole::Thousands;
    }

    bool has_comment_mark(const Reading& reading) {
        const std::vector<std::string>& names = reading.names;
        const bool is_at_blanks =
            reading.separator == ' ' ||
            (reading.separator == 0 && context_.field_syntax.splitter().mode == Splitter::Mode::Blanks);
        if (!is_at_blanks || names.size() < 2 || names.front() != "#") return false;
        if (const std::optional<HeaderStyle> style = known_style(reading.row)) return style->has_comment_mark;
        const std::optional<size_t> next = first_filled(reading.row + 1);
        return next && split(*next, reading.separator).size() < names.size();
    }

    Context& context_;
    const RunOptions& options_;
    RecordReader& reader_;
    const KnownStyle& known_;
    uint64_t start_;
    char given_;
    std::vector<std::string_view> wanted_;
    std::deque<Row> rows_;
    bool is_exhausted_ = false;
};

}  // namespace

FoundHeader find_header(Context& context, RecordReader& reader, const KnownStyle& known) {
    return HeaderSearch(context, reader, known).run();
}

bool is_empty_row(std::string_view row, char separator, bool drops_quotes) {
    const auto is_filler = [&](char byte) {
        return (byte == separator && separator != 0) || is_space(byte) || (byte == '"' && drops_quotes);
    };
    return std::ranges::all_of(row, is_filler) && row.find(R"(""")") == std::string_view::npos;
}

int64_t find_column(std::span<const std::string> names, std::string_view wanted, Encoding encoding) {
    if (const auto exact = std::ranges::find(names, wanted); exact != names.end())
        return std::ranges::count(names, wanted) > 1 ? -1 : exact - names.begin() + 1;
    int64_t found = 0;
    for (size_t index = 0; index < names.size(); ++index) {
        std::string_view name = trim_spaces(names[index]);
        if (index == 0 && name.starts_with('#') && !wanted.starts_with('#'))
            name = trim_spaces(name.substr(std::min(name.find_first_not_of('#'), name.size())));
        if (compare_ignoring_case(name, trim_spaces(wanted), encoding) != 0) continue;
        found = found == 0 ? static_cast<int64_t>(index + 1) : -1;
    }
    return found;
}

}  // namespace jitawk
