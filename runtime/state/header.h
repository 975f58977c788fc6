// --header: what a file's header says of its rows, and the columns that @"name" refers to.
#pragma once

#include <set>

#include "runtime/io/row_check.h"
#include "runtime/state/header_search.h"
#include "runtime/state/record_format.h"

namespace jitawk {

class TableHeader {
public:
    static constexpr int64_t kMissing = 0;

    // Takes the header from the start of a file.
    void read(Context& context, RecordReader& reader);
    // Tells a thread's record how far its fields are read, and its conversions what commas and points mean.
    void apply_to(Context& context) const;
    // For the next read(), whose file lacks the rows that helped to choose this.
    void expect_style(HeaderStyle style) { known_ = {style}; }

    // The rows that read() took, and how it read them.
    const std::string& text() const { return text_; }
    HeaderStyle style() const { return known_.style.value_or(HeaderStyle()); }
    uint64_t line() const { return line_; }
    // Whether reading the same rows again would change nothing.
    bool is_current(Context& context) const;

    // The file's own, and then those that the program adds. Null before a header is read.
    const Names& names() const { return names_; }
    // Those of the first file that had the same set as the last with any.
    const Names& first_names() const { return first_names_; }
    // How many are the file's own; and how many up to the last of those that is not empty.
    size_t width() const { return shape_.cells; }
    size_t named_width() const { return named_width_; }
    const RowShape& shape() const { return shape_; }
    bool splits_at_blanks() const { return splits_at_blanks_; }
    // Rows cannot be held to the header once the program splits them in another way.
    bool has_width() const { return has_width_; }
    void use_terminator(char terminator) { shape_.suspect(shape_.terminator = terminator); }
    void forget_width() { has_width_ = false; }
    // Whether it is empty, a comment, or a line from above the rows that has come again.
    bool is_no_row(const RunOptions& options, std::string_view row) const;

    // The field number of the program's n-th column name, or of any name, as find_column() gives it.
    int64_t column(size_t index) const { return columns_[index]; }
    int64_t find(const Context& context, std::string_view name);
    int64_t add_column(Context& context, std::string_view name);
    [[noreturn]] void fail_to_find(Context& context, std::string_view name);

    // As column(), in one load. It finds nothing past the first few names, nor while $0 is from another source.
    int64_t known_column(size_t index) const {
        return index < shown_columns_.size() ? shown_columns_[index] : kMissing;
    }
    void hide_columns(std::string_view source) {
        shown_columns_ = {};
        other_source_ = source;
    }
    bool are_columns_hidden() const { return !other_source_.empty(); }
    void show_columns();
    const std::string& other_source() const { return other_source_; }

private:
    void use_separator(Context& context, char separator);
    void describe_rows(Context& context, const FoundHeader& found);
    void set_names(Context& context, std::vector<std::string> names);
    void advise_trimming(const Context& context) const;

    std::vector<int64_t> columns_;
    std::array<int64_t, 64> shown_columns_{};
    StringMap<int64_t> found_;  // By find().
    std::string other_source_;
    Names names_;
    Names first_names_;

    std::string text_;
    std::set<std::string, std::less<>> lines_;  // Those of text_.
    KnownStyle known_;
    uint64_t line_ = 0;
    bool is_sure_ = false;  // As in FoundHeader.

    RowShape shape_;
    size_t named_width_ = 0;
    bool splits_at_blanks_ = false;
    bool has_width_ = false;
};

}  // namespace jitawk
