#include "runtime/partial/layout.h"

namespace jitawk {

using Form = Piece::Form;

bool Layout::goes_on(const Piece& piece) const {
    if (piece.form != last_.form || piece.name != last_.name) return false;
    return piece.form == Form::Stream || (piece.form == Form::Range && (is_range_open() || piece.begin > 0));
}

Fault Layout::check_end() const {
    if (!is_range_open()) return {};
    return concat("no part has ", in_quotes(last_.name), " from byte ", last_.end);
}

Fault Layout::find_gap(const Piece& piece) const {
    if (!goes_on(piece) && is_range_open()) return check_end();
    if (piece.form != Form::Range) return {};
    if (goes_on(piece) && piece.file_size != last_.file_size)
        return concat("the parts saw different sizes of ", in_quotes(piece.name));
    const uint64_t expected = goes_on(piece) ? last_.end : 0;
    if (piece.begin == expected) return {};
    return concat(piece.begin > expected ? "no part has " : "two parts have ", in_quotes(piece.name), " from byte ",
                  std::min(piece.begin, expected));
}

Fault Layout::add(const Piece& piece) {
    if (Fault gap = find_gap(piece)) return gap;
    const bool is_new = !goes_on(piece);
    if (is_new) files.push_back({piece.name, records()});
    File& file = files.back();
    // Of a stream it matters only under --header, whose text is empty only if there was no byte.
    const bool begins_file = is_new || (piece.form == Form::Range ? piece.begin == 0 : file.header.empty());
    const bool has_bytes = piece.form == Form::Range ? piece.begin < piece.end : !piece.header.empty();
    if (!begins_file && !file.header.empty() && !has_names_ && has_bytes)
        return concat("the header of ", in_quotes(file.name), " is not within the part that begins it");
    if (begins_file) {
        file.header = piece.header;
        has_names_ = piece.has_names;
        file.style = piece.style;
        is_in_quotes_ = false;
    }
    places.push_back({files.size() - 1, file.records, begins_file, is_in_quotes_});
    is_in_quotes_ = piece.ends_in_quotes(is_in_quotes_);
    notes.add(piece.notes, file.lines);
    file.lines += piece.lines;
    if (file.lead.size() == file.records) file.lead.insert(file.lead.end(), piece.lead.begin(), piece.lead.end());
    file.records += piece.records;
    last_ = {piece.name, piece.form, piece.begin, piece.end, piece.file_size};
    return {};
}

}  // namespace jitawk
