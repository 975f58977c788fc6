#include "runtime/input/main_input.h"

#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>

#include "runtime/array/key_list.h"
#include "runtime/parallel/dispatcher.h"
#include "runtime/value/conversion.h"

namespace jitawk {

MainInput::MainInput(Context& context) : context_(context), own_arguments_(context.heap, {}) {
    reader.feeds_record = true;
}

MainInput::~MainInput() = default;

void MainInput::set_operands(std::span<const std::string> operands) {
    arguments_ = context_.globals.find_array("ARGV");
    if (arguments_ == nullptr) {
        own_arguments_ = Owned(context_.heap, context_.heap.make_array());
        arguments_ = own_arguments_.get().as<Array>();
    }
    original_operands_.assign(operands.begin(), operands.end());
    arguments_->set("0", context_.program.name, Kind::Input);
    for (size_t index = 0; index < operands.size(); ++index)
        arguments_->set(concat(index + 1), operands[index], Kind::Input);
    set_special(context_, Special::ARGC, Value::number(static_cast<double>(operands.size() + 1)));
    dispatcher_ = std::make_unique<Dispatcher>(context_);
}

// Carries out the assignments on the way to the next file name.
std::optional<std::string> MainInput::next_operand() {
    while (next_index_ < to_index(to_number(context_, get_special(context_, Special::ARGC)))) {
        const int64_t index = next_index_++;
        const Value* element = arguments_->find(Key::integer(index));
        if (element == nullptr || element->kind() == Kind::Array) continue;
        std::string operand = to_string(context_, *element);
        if (operand.empty()) continue;
        set_special(context_, Special::ARGIND, Value::number(static_cast<double>(index)));
        if (!assigned_name(operand) || !context_.program.image.has_operand_assignments) return operand;
        context_.globals.assign_from_outside(operand);
    }
    return std::nullopt;
}

void MainInput::check_sandbox() {
    if (!context_.options.sandbox) return;
    const KeyList keys(context_.heap, *arguments_);
    for (const Key key : keys.keys()) {
        const Value element = *arguments_->find(key);
        if (key.has_same_bits(Key::integer(0)) || element.kind() == Kind::Array) continue;
        const std::string name = to_string(context_, element);
        const bool is_file = !name.empty() && !(assigned_name(name) && context_.program.image.has_operand_assignments);
        if (is_file && std::ranges::count(original_operands_, name) == 0) {
            context_.fail(concat("cannot add the input file ", in_quotes(name), " in sandbox mode"));
        }
    }
}

bool MainInput::open_next_file() {
    if (!has_seen_file_ && context_.options.progress && isatty(STDERR_FILENO) != 0) start_progress();
    while (!reader.is_open() && !is_finished_ && context_.unwinding == Unwinding::No) {
        const std::optional<std::string> name = next_operand();
        is_finished_ = !name;
        check_sandbox();
        if (name || !has_seen_file_) open_file(name.value_or("-"));
    }
    return reader.is_open() && context_.unwinding == Unwinding::No;
}

void MainInput::open_file(const std::string& name) {
    has_seen_file_ = true;
    file_name_ = name;
    context_.file_record_number = 0;
    set_special(context_, Special::FILENAME, name, Kind::Input);
    file_ = open_input(context_, name);
    if (context_.program.image.has_begin_file) {
        set_errno(context_, file_.error);
        context_.record.borrow(Text::empty().view());
        run_file_rule(kBeginFileUnit, Phase::BeginFile);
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
    update_timeout(context_, name, *file_.file);
    reader.open(std::move(file_.source), file_.file, name);
    if (is_skipped) {
        close_file();
        return;
    }
    context_.program.executor.expect_input(file_.size.value_or(0) * (file_.is_compressed ? 4 : 1));
    dispatcher_->start_file();
    if (context_.options.header) header.read(context_, reader);
}

void MainInput::close_file() {
    context_.record.detach();
    dispatcher_->stop();
    finished_bytes_ += reader.offset();
    finished_file_bytes_ += file_.size.value_or(reader.offset());
    reader.close();
    if (context_.program.image.has_end_file) run_file_rule(kEndFileUnit, Phase::EndFile);
}

void MainInput::run_file_rule(uint32_t unit, Phase phase) {
    const Phase outer = std::exchange(context_.phase, phase);
    Value result;
    context_.program.executor.call(context_, unit, &result);
    context_.phase = outer;
}

std::optional<std::string_view> MainInput::read_record() {
    if (context_.phase == Phase::BeginFile || context_.phase == Phase::EndFile) {
        context_.fail("getline without a redirection cannot be used in BEGINFILE or ENDFILE");
    }
    while (open_next_file()) {
        dispatcher_->stop();
        const RecordRead read = reader.read(context_);
        if (progress_) show_progress();
        if (read.status == RecordRead::Status::Record) {
            if (context_.options.header && header.is_empty_row(read.text)) continue;
            ++context_.record_number;
            ++context_.file_record_number;
            remember_terminator(context_, read.terminator);
            return read.text;
        }
        if (read.status == RecordRead::Status::Error) {
            context_.line = 0;
            // An ENDFILE rule is the program's chance to look at a system error.
            if (!context_.program.image.has_end_file || reader.error().number == 0 || context_.in_place_edit) {
                context_.fail(concat("cannot read ", in_quotes(file_name_), ": ", reader.error().message));
            }
            set_errno(context_, reader.error().number);
        }
        close_file();
    }
    return std::nullopt;
}

bool MainInput::next_record() {
    if (reader.is_open() && dispatcher_->take_turn()) return true;
    const std::optional<std::string_view> text = read_record();
    if (!text) return false;
    context_.record.borrow(*text);
    // A getline from elsewhere changes RT, so each record must set it again.
    if (context_.program.image.reads_terminator) return true;
    if (context_.options.header) {
        reader.open_window([&](std::string_view row) { return header.is_empty_row(row); });
    } else {
        reader.open_window();
    }
    return true;
}

void MainInput::skip_file() {
    if (reader.is_open()) close_file();
}

void MainInput::forget_index() {
    if (dispatcher_) dispatcher_->stop();
    reader.forget_index();
}

void MainInput::finish() { progress_.reset(); }

void MainInput::start_progress() {
    uint64_t total = 0;
    struct stat status{};
    for (const std::string& operand : original_operands_) {
        if (stat(operand.c_str(), &status) == 0 && S_ISREG(status.st_mode))
            total += static_cast<uint64_t>(status.st_size);
    }
    if (total == 0 && fstat(STDIN_FILENO, &status) == 0 && S_ISREG(status.st_mode))
        total = static_cast<uint64_t>(status.st_size);
    progress_.emplace(total);
}

void MainInput::show_progress() {
    if (!progress_) return;
    // Progress through a compressed file is measured in its own bytes.
    const off_t position = file_.is_compressed ? lseek(file_.file->descriptor(), 0, SEEK_CUR) : -1;
    progress_->update(finished_file_bytes_ + (position >= 0 ? static_cast<uint64_t>(position) : reader.offset()));
}

}  // namespace jitawk
