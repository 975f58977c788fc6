// What the main input says about its lines, and where they are.
#include "runtime/state/context.h"

namespace jitawk {
namespace {

uint64_t count_lines_up_to(const Scanner& scanner, int descriptor, uint64_t end) {
    constexpr uint64_t kBlockBytes = 128 << 10;
    uint64_t lines = 0;
    Buffer block;
    for (uint64_t offset = 0; offset < end && read_more_at(descriptor, static_cast<off_t>(offset),
                                                           std::min(kBlockBytes, end - offset), block);
         block.clear()) {
        lines += scanner.count_byte(block.view(), '\n');
        offset += block.size();
    }
    return lines;
}

}  // namespace

// A range must count all the lines before it. Every part may have a warning to give, so for those it does that only
// near the start of the file.
std::pair<std::string, uint64_t> MainInput::locate_last_record(bool is_fatal) {
    constexpr uint64_t kMostCountedForWarning = uint64_t{1} << 30;
    const uint64_t line = reader.line_of_last_record();
    if (first_byte_ == 0) return {title(), line};
    if (!lines_before_first_byte_ && (is_fatal || first_byte_ <= kMostCountedForWarning))
        lines_before_first_byte_ =
            count_lines_up_to(context_.conversions.scanner, file_.file->descriptor(), first_byte_);
    if (lines_before_first_byte_) return {title(), *lines_before_first_byte_ + line};
    return {concat(title(), " from byte ", first_byte_), line};
}

std::string MainInput::describe_place(bool is_fatal) {
    const int64_t number = context_.file_record_number - records_before_;
    if (number <= 0) return {};
    if (!context_.options.has_column_names())
        return concat(" (", file_name_, first_byte_ > 0 ? concat(" from byte ", first_byte_) : "", ", record ", number,
                      ")");
    if (!reader.is_open() || context_.phase == Phase::End) return {};
    const auto [file, line] = locate_last_record(is_fatal);
    return concat(" (", file, ", line ", line, ")");
}

void MainInput::fail_at_line(const std::string& message) {
    const auto [file, line] = locate_last_record(true);
    context_.line = 0;
    context_.file_record_number = 0;
    context_.fail(concat(file, ':', line, ':', message));
}

void MainInput::count_row(RowCount& rows) {
    if (rows.count == 0) rows = {0, title(), reader.line_of_last_record()};
    ++rows.count;
}

bool MainInput::meet_bad_row(std::string_view row, const std::string& message) {
    const RunOptions& options = context_.options;
    if (options.bad_rows == RunOptions::BadRows::Fail) fail_at_line(message);
    count_row(notes.bad_rows);
    if (options.rejects_file.empty()) return options.bad_rows == RunOptions::BadRows::Keep;
    const RecordSeparator& separator = context_.record_separator;
    notes.rejected.append(row) += separator.is_indexed() && !options.parses_lines() ? separator.byte : '\n';
    write_rejected();
    return false;
}

void MainInput::protect_inputs_from_rejects() {
    const std::string& rejects = context_.options.rejects_file;
    if (is_standard_output(Redirection::Write, rejects) || rejects == "/dev/stderr") return;
    const auto protect = [&](const std::string& name) {
        if (is_same_file(is_standard_input(name) ? "/dev/stdin" : name, rejects))
            context_.fail(concat("--rejects would overwrite the input file ", in_quotes(rejects)));
    };
    bool has_file = false;
    const int64_t count = to_index(to_number(context_.conversions, get_special(context_, Special::ARGC)));
    for (int64_t index = 1; index < count; ++index) {
        const std::string name = operand_at(index);
        if (name.empty() || is_assignment(name)) continue;
        protect(name);
        has_file = true;
    }
    if (!has_file) protect("-");
}

// Workers and parts hand theirs on.
void MainInput::write_rejected() {
    const std::string& rejects = context_.options.rejects_file;
    if (rejects.empty() || context_.serial == nullptr || is_fed_ || !context_.options.part.is_last_step()) return;
    if (!context_.streams.is_open(Redirection::Write, rejects)) protect_inputs_from_rejects();
    context_.streams.output(Redirection::Write, rejects).write(context_.errors, std::exchange(notes.rejected, {}));
}

void MainInput::add_notes(const InputNotes& later) {
    const bool has_rows = later.short_rows.count + later.bad_rows.count > 0;
    notes.add(later, has_rows && reader.is_open() ? reader.lines_taken() : 0);
    // A worker does not know its file.
    for (RowCount* rows : {&notes.short_rows, &notes.bad_rows}) {
        if (rows->file.empty()) rows->file = title();
    }
    if (!notes.rejected.empty()) write_rejected();
}

InputNotes MainInput::take_notes() {
    notes.add({.unseen_members = context_.format->list_unseen()}, 0);
    return std::exchange(notes, {});
}

}  // namespace jitawk
