#include "driver/lcov.h"

#include <charconv>
#include <map>
#include <utility>

#include "runtime/support/strings.h"

namespace jitawk {
namespace {

constexpr std::string_view kEndOfRecord = "end_of_record";

// By the rest of each row, as in "DA:7,".
using OldCounts = std::map<std::string, uint64_t>;

// A function's count comes before its name, and any other is last.
void read_count(std::string_view row, OldCounts& counts) {
    const bool is_function = row.starts_with("FNDA:");
    if (!is_function && !row.starts_with("DA:") && !row.starts_with("BRDA:")) return;
    const size_t start = (is_function ? row.find(':') : row.rfind(',')) + 1;
    uint64_t times = 0;
    const char* end = std::from_chars(row.data() + start, row.data() + row.size(), times).ptr;
    counts[concat(row.substr(0, start), std::string_view(end, row.data() + row.size()))] += times;
}

// Takes the records of that path out.
OldCounts take_counts(std::string& tracefile, const std::string& path) {
    OldCounts counts;
    std::string others;
    const std::string own_start = "SF:" + path;
    bool is_own = false;
    for (std::string_view rest = tracefile; !rest.empty();) {
        const std::string_view row = take_line(rest);
        is_own |= trim_spaces(row) == trim_spaces(own_start);
        if (is_own) read_count(trim_spaces(row), counts);
        if (!is_own) others += concat(row, '\n');
        is_own &= trim_spaces(row) != kEndOfRecord;
    }
    tracefile = std::move(others);
    return counts;
}

class RecordWriter {
public:
    explicit RecordWriter(OldCounts old) : old_(std::move(old)), old_size_(old_.size()) {}

    std::string write(const FileCoverage& coverage) {
        text_ = concat("SF:", coverage.path, '\n');
        for (const FileCoverage::Count& function : coverage.functions)
            text_ += concat("FN:", function.line, ',', function.name, '\n');
        for (const FileCoverage::Count& function : coverage.functions)
            add_row("FNDA:", function.times, ',' + function.name);
        add_totals("FN");
        for (const FileCoverage::Count& branch : coverage.branches)
            add_row(concat("BRDA:", branch.line, ',', branch.name, ','), branch.times);
        add_totals("BR");
        for (const FileCoverage::Count& line : coverage.lines) add_row(concat("DA:", line.line, ','), line.times);
        add_totals("L");
        return concat(text_, kEndOfRecord, '\n');
    }

    bool had_same_rows() const { return old_size_ == 0 || (old_.size() == old_size_ && all_rows_ == old_size_); }

private:
    void add_row(const std::string& before, uint64_t times, const std::string& after = {}) {
        times += old_[before + after];
        text_ += concat(before, times, after, '\n');
        ++rows_;
        ++all_rows_;
        hits_ += times > 0 ? 1 : 0;
    }

    void add_totals(std::string_view kind) {
        text_ += concat(kind, "F:", std::exchange(rows_, 0), '\n', kind, "H:", std::exchange(hits_, 0), '\n');
    }

    OldCounts old_;
    size_t old_size_;
    std::string text_;
    size_t all_rows_ = 0;
    size_t rows_ = 0;  // This and the next are of one kind.
    size_t hits_ = 0;
};

}  // namespace

bool is_lcov(std::string_view text) { return trim_spaces(text).empty() || trim_spaces(text).ends_with(kEndOfRecord); }

bool add_to_lcov(std::string& tracefile, const FileCoverage& coverage) {
    RecordWriter writer(take_counts(tracefile, coverage.path));
    const std::string record = writer.write(coverage);
    tracefile += writer.had_same_rows() ? record : RecordWriter({}).write(coverage);
    return writer.had_same_rows();
}

}  // namespace jitawk
