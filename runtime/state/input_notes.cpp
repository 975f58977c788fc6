#include "runtime/state/input_notes.h"

#include "runtime/support/strings.h"

namespace jitawk {
namespace {

std::string locate_first(const RowCount& rows) {
    return concat(rows.count == 1 ? " (" : " (the first is ", rows.file, ", line ", rows.line, ")");
}

}  // namespace

void RowCount::add(const RowCount& later, uint64_t lines_before) {
    if (count == 0 && later.count > 0) *this = {0, later.file, lines_before + later.line};
    count += later.count;
}

void InputNotes::add_names(const InputNotes& later) {
    if (first_missed_name.empty()) first_missed_name = later.first_missed_name;
    has_found_name |= later.has_found_name;
}

void InputNotes::add(const InputNotes& later, uint64_t lines_before) {
    short_rows.add(later.short_rows, lines_before);
    bad_rows.add(later.bad_rows, lines_before);
    rejected += later.rejected;
    add_names(later);
    if (!later.unseen_members) return;
    const std::vector<std::string>& unseen = *later.unseen_members;
    if (!unseen_members) unseen_members = unseen;
    std::erase_if(*unseen_members, [&](const std::string& name) { return std::ranges::count(unseen, name) == 0; });
}

void InputNotes::report(const RunOptions& options, const Messages& messages) const {
    if (short_rows.count > 0)
        messages.print(concat("warning: ", short_rows.count, short_rows.count == 1 ? " row" : " rows",
                              " had fewer cells than the header", locate_first(short_rows)));
    if (bad_rows.count > 0) {
        const std::string_view one = options.parses_lines() ? " line that is not valid JSON" : " bad row";
        const std::string_view many = options.parses_lines() ? " lines that are not valid JSON" : " bad rows";
        messages.print(concat("warning: ", options.bad_rows == RunOptions::BadRows::Keep ? "kept " : "skipped ",
                              bad_rows.count, bad_rows.count == 1 ? one : many, locate_first(bad_rows)));
    }
    std::vector<std::string> unseen = unseen_members.value_or(std::vector<std::string>());
    if (!has_found_name && !first_missed_name.empty()) unseen.push_back(first_missed_name);
    std::string list;
    for (const std::string& name : unseen) list += concat(list.empty() ? "" : " or ", in_quotes(name));
    if (!list.empty()) messages.print("warning: no record had a member " + list);
}

}  // namespace jitawk
