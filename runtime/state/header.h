// --header: column names, and the columns that @"name" refers to.
#pragma once

#include <vector>

#include "runtime/io/record_reader.h"

namespace jitawk {

class Context;

class TableHeader {
public:
    // Takes the header from the start of a file.
    void read(Context& context, RecordReader& reader);

    // The rows that read() took.
    const std::string& text() const { return text_; }
    bool has_names() const { return !names_.empty(); }
    // Whether reading the same rows again would change nothing.
    bool is_current(Context& context) const;

    // The field number of the program's n-th column name. If that is not above zero, report_missing() says why.
    int64_t known_column(size_t index) const { return index < columns_.size() ? columns_[index] : 0; }
    int64_t report_missing(Context& context, size_t index);

    // Whether a row has nothing but separators and blanks.
    bool is_empty_row(std::string_view row) const {
        return std::ranges::all_of(
                   row, [&](char byte) { return byte == separator_ || is_space(byte) || (byte == '"' && is_csv_); }) &&
               row.find(R"(""")") == std::string_view::npos;
    }

private:
    void choose_separator(Context& context, char given, std::string_view row);
    std::vector<std::string> split_names(Context& context, std::string_view row) const;
    void advise_trimming(const Context& context) const;
    void remember_following_lines(Context& context, RecordReader& reader);

    std::string text_;
    std::string row_;  // The row with the names, for is_current(); empty unless one byte ended it.
    std::vector<std::string> names_;
    std::vector<int64_t> columns_;
    char separator_ = ' ';
    bool is_csv_ = false;
    bool is_read_ = false;
    size_t line_ = 0;             // That row's line.
    std::string following_text_;  // Where report_missing() looks for a likelier header.
};

}  // namespace jitawk
