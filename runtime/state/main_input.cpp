#include "runtime/state/main_input.h"

#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>

#include "runtime/state/context.h"
#include "runtime/value/key_list.h"

namespace jitawk {

MainInput::MainInput(Context& context)
    : reader(context.conversions, context.options, context.record_separator),
      context_(context),
      own_arguments_(context.heap, {}) {
    reader.borrower = &context.record;
}

MainInput::~MainInput() = default;

void MainInput::start(std::span<const std::string> operands, std::unique_ptr<InputSharer> sharer) {
    arguments_ = context_.globals.find_array("ARGV");
    if (arguments_ == nullptr) {
        own_arguments_ = Owned(context_.heap, context_.heap.make_array());
        arguments_ = own_arguments_.get().as<Array>();
    }
    original_operands_.assign(operands.begin(), operands.end());
    if (context_.options.sandbox) std::ranges::sort(original_operands_);
    arguments_->set("0", context_.program.messages.program_name(), Kind::Input);
    for (size_t index = 0; index < operands.size(); ++index)
        arguments_->set(concat(index + 1), operands[index], Kind::Input);
    set_special(context_, Special::ARGC, Value::number(static_cast<double>(operands.size() + 1)));
    sharer_ = std::move(sharer);
}

std::string MainInput::operand_at(int64_t index) {
    const Value* element = arguments_->find(Key::integer(index));
    const bool exists = index < to_index(to_number(context_.conversions, get_special(context_, Special::ARGC))) &&
                        element != nullptr && element->kind() != Kind::Array;
    return exists ? to_string(context_.conversions, *element) : "";
}

bool MainInput::is_assignment(const std::string& operand) const {
    return assigned_name(operand) && context_.program.image.has_operand_assignments;
}

// Carries out the assignments on the way to the next file name.
std::optional<std::string> MainInput::next_operand() {
    while (next_index_ < to_index(to_number(context_.conversions, get_special(context_, Special::ARGC)))) {
        const int64_t index = next_index_++;
        std::string operand = operand_at(index);
        if (operand.empty()) continue;
        set_special(context_, Special::ARGIND, Value::number(static_cast<double>(index)));
        if (!is_assignment(operand)) return operand;
        context_.globals.assign_from_outside(operand);
    }
    return std::nullopt;
}

std::vector<FileOperand> MainInput::plain_files_ahead(size_t most) {
    const ProgramImage& image = context_.program.image;
    std::vector<FileOperand> files;
    if (image.has_begin_file || image.has_end_file || context_.options.sandbox) return files;
    for (int64_t index = next_index_; files.size() < most; ++index) {
        std::string name = operand_at(index);
        const auto begins_name = [&](std::string_view start) { return name.starts_with(start); };
        if (name.empty() || name == "-" || is_assignment(name) ||
            std::ranges::any_of(std::array{"/dev/std", "/dev/fd/", "/inet"}, begins_name))
            break;
        files.push_back({std::move(name), index});
    }
    return files;
}

bool MainInput::is_next(const FileOperand& operand) {
    return operand.index == next_index_ && operand_at(next_index_) == operand.name &&
           !context_.streams.has_own_texts() && (!context_.options.header || header.is_current(context_));
}

void MainInput::pass_to(const FileOperand& operand, OpenedInput file) {
    context_.record.detach();
    if (reader.is_open()) count_finished_file();
    set_special(context_, Special::ARGIND, Value::number(static_cast<double>(next_index_++)));
    begin_file(operand.name);
    file_ = std::move(file);
    reader.open_lent(file_.file, operand.name);
    reader.skip(header.text().size(), static_cast<uint64_t>(std::ranges::count(header.text(), '\n')));
}

void MainInput::feed(FedInput fed) {
    skip_file();
    begin_file(fed.name);
    is_fed_ = true;
    file_name_ = std::move(fed.title);
    context_.file_record_number = records_before_ = fed.records_before;
    is_whole_file_ = fed.is_whole_file;
    first_byte_ = fed.first_byte;
    lines_before_first_byte_.reset();
    file_ = std::move(fed.input);
    reader.open(std::move(file_.source), file_.file, file_name_);
    if (fed.has_header) context_.format->begin_file(reader);
}

void MainInput::stop_feeding() {
    skip_file();
    is_fed_ = false;
    has_seen_file_ = true;
}

void MainInput::check_sandbox(const std::string& operand) const {
    if (!context_.options.sandbox || operand.empty() || is_assignment(operand)) return;
    if (!std::ranges::binary_search(original_operands_, operand))
        context_.fail(concat("cannot add the input file ", in_quotes(operand), " in sandbox mode"));
}

void MainInput::check_sandbox() {
    // A program that does not mention ARGV cannot change it.
    if (!context_.options.sandbox || !own_arguments_.get().is_unset()) return;
    const KeyList keys(context_.heap, *arguments_);
    for (const Key key : keys.keys()) {
        const Value element = *arguments_->find(key);
        if (!key.has_same_bits(Key::integer(0)) && element.kind() != Kind::Array)
            check_sandbox(to_string(context_.conversions, element));
    }
}

bool MainInput::open_next_file() {
    if (!has_seen_file_ && context_.options.progress && isatty(STDERR_FILENO) != 0) progress_.emplace(total_bytes());
    while (!reader.is_open() && context_.unwinding == Unwinding::No) {
        const std::optional<std::string> name = next_operand();
        // Checking all of ARGV for each file would be quadratic.
        if (name) {
            check_sandbox(*name);
        } else {
            check_sandbox();
        }
        // The program may yet add to ARGV, and then the input goes on.
        if (!name && has_seen_file_) break;
        open_file(name.value_or("-"));
    }
    return reader.is_open() && context_.unwinding == Unwinding::No;
}

void MainInput::begin_file(const std::string& name) {
    has_seen_file_ = true;
    file_name_ = name;
    context_.file_record_number = 0;
    set_special(context_, Special::FILENAME, name, Kind::Input);
}

void MainInput::count_finished_file() {
    finished_bytes_ += reader.offset();
    finished_file_bytes_ += file_.size.value_or(reader.offset());
}

void MainInput::open_file(const std::string& name) {
    begin_file(name);
    file_ = context_.streams.open_input(name);
    if (context_.program.image.has_begin_file) {
        set_errno(context_, file_.error);
        context_.record.borrow(Text::view_of(Text::empty().view(), Kind::Input));
        context_.run_unit(Phase::BeginFile, kBeginFileUnit);
    }
    const bool is_skipped = context_.unwinding == Unwinding::NextFile;
    if (is_skipped) context_.unwinding = Unwinding::No;
    if (!file_.source) {
        if (is_skipped || context_.unwinding == Unwinding::Exit) return;
        context_.line = 0;
        if (file_.error != EISDIR)
            context_.fail(concat("cannot open ", in_quotes(name), ": ", error_text(file_.error)));
        context_.warn(concat(in_quotes(name), " is a directory, and is skipped"));
        return;
    }
    context_.streams.update_timeout(name, *file_.file);
    context_.streams.add_decoding(file_, name, true);
    reader.open(std::move(file_.source), file_.file, name);
    if (is_skipped) {
        close_file();
        return;
    }
    sharer_->start_file();
    context_.format->begin_file(reader);
}

void MainInput::close_file() {
    context_.record.detach();
    count_finished_file();
    if (is_fed_) lines_in_closed_file_ = reader.lines_taken();
    reader.close();
    if (context_.program.image.has_end_file) context_.run_unit(Phase::EndFile, kEndFileUnit);
}

// Closes the file at its end.
std::optional<std::string_view> MainInput::read_from_file() {
    RecordRead read{};
    do {
        read = reader.read();
        report_progress();
    } while (read.status == RecordRead::Status::Record && !context_.format->admit(read.text));
    if (read.status == RecordRead::Status::Record) {
        ++context_.record_number;
        ++context_.file_record_number;
        remember_terminator(context_, read.terminator);
        // Where the program reads RT, each record must come this way to set it, since any getline changes it.
        if (!context_.program.image.reads_terminator)
            reader.open_window(context_.format->count_regular(reader.indexed()));
        return read.text;
    }
    if (read.status == RecordRead::Status::Error) {
        context_.line = 0;
        const SourceError error = reader.take_error();
        // An ENDFILE rule is the program's chance to look at a system error.
        if (!context_.program.image.has_end_file || error.number == 0 || context_.serial->in_place_edit)
            context_.fail(concat("cannot read ", in_quotes(file_name_), ": ", error.message));
        set_errno(context_, error.number);
    }
    close_file();
    return std::nullopt;
}

std::optional<std::string_view> MainInput::read_record() {
    context_.errors.leave_if_worker();
    if (context_.phase == Phase::BeginFile || context_.phase == Phase::EndFile) {
        context_.fail("getline without a redirection cannot be used in BEGINFILE or ENDFILE");
    }
    while (open_next_file()) {
        if (const std::optional<std::string_view> text = read_from_file()) return text;
    }
    if (is_fed_) context_.fail("getline reaches the end of a file or a part, and cannot go on into the next");
    return std::nullopt;
}

bool MainInput::next_record() {
    if (reader.is_open()) sharer_->take_turn();
    while (true) {
        if (!reader.is_open() && has_seen_file_) sharer_->take_files();
        if (!open_next_file()) return false;
        if (const std::optional<std::string_view> text = read_from_file()) {
            context_.record.borrow_admitted(context_, *text);
            return true;
        }
    }
}

void MainInput::skip_file() {
    if (reader.is_open()) close_file();
}

void MainInput::give_back_standard_input() {
    if (!reader.is_open() || is_fed_ || file_.file->descriptor() != STDIN_FILENO || !file_.size) return;
    reader.give_back_standard_input();
}

void MainInput::finish() {
    progress_.reset();
    if (context_.serial->has_failed || !context_.options.has_column_names() || !context_.options.part.is_last_step())
        return;
    take_notes().report(context_.options, context_.program.messages);
}

uint64_t MainInput::total_bytes() {
    if (total_bytes_) return *total_bytes_;
    uint64_t total = 0;
    struct stat status{};
    for (const std::string& operand : original_operands_) {
        if (stat(operand.c_str(), &status) == 0 && S_ISREG(status.st_mode))
            total += static_cast<uint64_t>(status.st_size);
    }
    if (total == 0 && fstat(STDIN_FILENO, &status) == 0 && S_ISREG(status.st_mode))
        total = static_cast<uint64_t>(status.st_size);
    return total_bytes_.emplace(total);
}

// How much input is likely to be treated as that so far. The first file often has rules of its own, as in a join. The
// little more keeps its end from looking like the end of all.
uint64_t MainInput::bytes_alike() {
    const bool is_first = finished_file_bytes_ == 0 && !is_fed_ && file_.size;
    return is_first ? std::min(total_bytes(), *file_.size + *file_.size / 8) : total_bytes();
}

void MainInput::expect_work(uint64_t bytes) {
    if (!file_.is_compressed)
        context_.program.executor.note_progress(finished_file_bytes_ + reader.offset() + bytes, bytes_alike());
}

void MainInput::report_progress() {
    constexpr uint64_t kStep = 64 << 10;
    if (!progress_ && bytes_read() < std::max(next_report_at_, kStep)) return;
    next_report_at_ = bytes_read() + kStep;
    // Progress through a compressed file is measured in its own bytes.
    const off_t position = file_.is_compressed ? lseek(file_.file->descriptor(), 0, SEEK_CUR) : -1;
    const uint64_t done = finished_file_bytes_ + (position >= 0 ? static_cast<uint64_t>(position) : reader.offset());
    context_.program.executor.note_progress(done, bytes_alike());
    if (progress_) progress_->update(done);
}

}  // namespace jitawk
