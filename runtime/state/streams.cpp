#include "runtime/state/streams.h"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <climits>

#include "runtime/state/commands.h"
#include "runtime/value/table_numbers.h"

namespace jitawk {
namespace {

constexpr size_t kFlushSize = size_t{8} << 10;

// Large writes cost the kernel much less, and so are worth some memory; but not for each of thousands of files.
size_t flush_size_for_file(size_t open_count) { return open_count <= 512 ? 4 * kFlushSize : kFlushSize; }

Redirection family_of(Redirection how) { return how == Redirection::Append ? Redirection::Write : how; }

bool is_command(Redirection how) {
    return how == Redirection::ToCommand || how == Redirection::FromCommand || how == Redirection::Coprocess;
}

// Such a name may stand for another file the next time that it is opened.
bool names_a_descriptor(std::string_view name) {
    return name.starts_with("/dev/fd/") || name.starts_with("/dev/std") || name.starts_with("/proc/");
}

bool is_fifo(const std::string& path) {
    struct stat status{};
    return stat(path.c_str(), &status) == 0 && S_ISFIFO(status.st_mode);
}

bool is_empty(int descriptor) {
    struct stat status{};
    return fstat(descriptor, &status) != 0 || !S_ISREG(status.st_mode) || status.st_size == 0;
}

// The last few are left to what the C library and the compiler open: libraries, converters, locales and time zones.
int first_reserved_descriptor() {
    rlimit limit{};
    getrlimit(RLIMIT_NOFILE, &limit);
    const auto count = static_cast<int>(std::min<rlim_t>(limit.rlim_cur, INT_MAX));
    return count - std::min(count / 3, 8);
}

}  // namespace

bool is_standard_input(std::string_view name) { return name == "-" || name == "/dev/stdin"; }

bool is_standard_output(Redirection how, std::string_view name) {
    return family_of(how) == Redirection::Write && (name == "/dev/stdout" || name == "/dev/fd/1" || name == "-");
}

struct Streams::Stream {
    Redirection family;
    std::string name;
    uint64_t opened_at;
    uint64_t used_at;
    RecordReader reader;
    Output output = {};
    FileSource* file = nullptr;
    pid_t child = -1;
    bool is_terminal = false;
    std::string path = {};  // Absolute, for opening it again after a chdir(); empty until fix_paths().
};

Streams::Streams(Context& context)
    : held(context.standard_output, context.errors), compression(context.options), context_(context) {
    standard_error_.open(FileDescriptor::borrow(STDERR_FILENO), "/dev/stderr", Output::kUnbuffered);
    discarded_.open({}, {}, ~size_t{0});
}

Streams::~Streams() = default;

Streams::Table& Streams::table_for(Redirection how) {
    return tables_[std::max(static_cast<size_t>(how), size_t{1}) - 1];
}

Streams::Stream* Streams::find(Redirection how, std::string_view name) {
    if (last_used_ != nullptr && last_used_->family == family_of(how) && last_used_->name == name) return last_used_;
    const Table& table = table_for(how);
    const auto found = table.find(name);
    if (found == table.end()) return nullptr;
    found->second->used_at = ++clock_;
    return last_used_ = found->second.get();
}

Output* Streams::find_standard(Redirection how, std::string_view name) {
    if (family_of(how) != Redirection::Write) return nullptr;
    if (is_standard_output(how, name)) return &context_.standard_output;
    return name == "/dev/stderr" || name == "/dev/fd/2" ? &standard_error_ : nullptr;
}

bool Streams::is_open(Redirection how, std::string_view name) {
    return find(how, name) != nullptr || find_standard(how, name) != nullptr;
}

bool Streams::free_a_descriptor() {
    if (open_files_.empty()) return false;
    const auto oldest = std::ranges::min_element(open_files_, {}, &Stream::used_at);
    Stream& stream = **oldest;
    open_files_.erase(oldest);
    const auto reopen = [this, &stream] { return open_for_writing(stream, O_APPEND); };
    Output& output = stream.output;
    output.check(context_.errors, output.is_compressed() ? output.park(reopen) : output.try_close());
    return true;
}

FileDescriptor Streams::below_reserve(FileDescriptor file) {
    if (open_files_.empty()) return file;
    if (first_reserved_descriptor_ == 0) first_reserved_descriptor_ = first_reserved_descriptor();
    if (file.get() < first_reserved_descriptor_ || !free_a_descriptor()) return file;
    FileDescriptor lower = duplicate(file.get());
    return lower.is_open() ? std::move(lower) : std::move(file);
}

// Repeats an attempt that returns false for as long as closing a file may help.
template <typename Attempt>
auto Streams::with_descriptors(Attempt attempt) {
    while (!attempt()) {
        const int error = errno;
        const bool can_retry = (error == EMFILE || error == ENFILE) && free_a_descriptor();
        errno = error;
        if (!can_retry) return false;
    }
    return true;
}

FileDescriptor Streams::open_descriptor(const std::string& path, int flags) {
    if (path.starts_with("/inet/") || path.starts_with("/inet4/") || path.starts_with("/inet6/")) {
        context_.fail(concat("network files such as ", in_quotes(path), " are not supported"));
    }
    size_t number = 0;
    const bool is_inherited =
        path.starts_with("/dev/fd/") && !parse_count(std::string_view(path).substr(8), 0, 1 << 20, number);
    // Opening a FIFO waits for its other end.
    if (!is_inherited && held.has_text() && is_fifo(path)) flush_all();
    FileDescriptor file;
    with_descriptors([&] {
        file = is_inherited ? duplicate(static_cast<int>(number)) : jitawk::open_file(path, flags);
        return file.is_open();
    });
    return below_reserve(std::move(file));
}

OpenedInput Streams::open_input(const std::string& name) {
    FileDescriptor file =
        is_standard_input(name) ? FileDescriptor::borrow(STDIN_FILENO) : open_descriptor(name, O_RDONLY);
    if (!file.is_open()) return {.error = errno};
    OpenedInput input = jitawk::open_input(std::move(file), held);
    if (input.source) add_decompression(input, context_.options, name, context_.options.jobs);
    return input;
}

// What the program itself wrote is UTF-8 already.
Decoding Streams::decoding(bool is_own_text) const {
    const RunOptions& options = context_.options;
    return {.encoding = is_own_text ? std::string_view() : options.encoding,
            .is_csv = options.csv,
            .is_text = !options.fixed_format().empty(),
            .has_header = options.header && (options.csv || !options.encoding.empty()),
            .misread_encoding = context_.program.misread_encoding,
            .warns_of_compression = options.decompression != RunOptions::Decompression::Never};
}

Decoding Streams::main_decoding(bool is_own_text) const {
    Decoding rules = decoding(is_own_text);
    rules.has_json_values = context_.options.json == RunOptions::Json::Values;
    if (context_.options.header && !rules.has_header) {
        rules.has_header = true;
        rules.keeps_line_ends = !context_.record_separator.is_line_based();
    }
    return rules;
}

bool Streams::is_own_text(const OpenedInput& input) const {
    return !own_files_.empty() && own_files_.contains(identity_of(input.file->descriptor()).value_or(FileIdentity()));
}

bool Streams::has_outputs() {
    return !table_for(Redirection::Write).empty() || !table_for(Redirection::ToCommand).empty() ||
           !table_for(Redirection::Coprocess).empty();
}

void Streams::add_decoding(OpenedInput& input, const std::string& name, bool is_main_input) {
    const Decoding rules = is_main_input ? main_decoding(is_own_text(input)) : decoding(is_own_text(input));
    jitawk::add_decoding(input, rules, context_.program.messages, is_standard_input(name) ? "standard input" : name);
}

void Streams::fix_paths() {
    std::array<char, PATH_MAX> folder{};
    if (getcwd(folder.data(), folder.size()) == nullptr) return;
    for (const auto& [name, stream] : table_for(Redirection::Write)) {
        if (stream->path.empty() && !name.starts_with('/')) stream->path = concat(folder.data(), '/', name);
    }
}

void Streams::update_timeout(std::string_view name, FileSource& file) {
    if (context_.procinfo == nullptr) return;
    const Value* timeout = context_.find_procinfo(concat(name, context_.subscript_separator.view(), "READ_TIMEOUT"));
    if (timeout == nullptr || timeout->kind() == Kind::Array) return;
    file.set_timeout(
        static_cast<int>(std::clamp<int64_t>(to_index(to_number(context_.conversions, *timeout)), 0, 1 << 30)));
}

FileDescriptor Streams::open_for_writing(Stream& stream, int flags) {
    const std::string& path = stream.path.empty() ? stream.name : stream.path;
    FileDescriptor file = open_descriptor(path, O_WRONLY | O_CREAT | flags);
    if (!file.is_open() && errno == ENOENT && context_.options.makes_folders && make_folders_of(path))
        file = open_descriptor(path, O_WRONLY | O_CREAT | flags);
    struct stat status{};
    if (file.is_open() && fstat(file.get(), &status) == 0 && S_ISREG(status.st_mode) &&
        !names_a_descriptor(stream.name)) {
        open_files_.push_back(&stream);
        if (!context_.options.encoding.empty() && status.st_size == 0) own_files_.emplace(status.st_dev, status.st_ino);
    }
    return file;
}

bool Streams::open_file(Stream& stream, int flags) {
    FileDescriptor file = open_for_writing(stream, flags);
    if (!file.is_open()) return false;
    const bool is_regular = !open_files_.empty() && open_files_.back() == &stream;
    const bool is_unbuffered = context_.options.interactive || (!is_regular && isatty(file.get()) != 0);
    const size_t flush_size = is_regular ? flush_size_for_file(table_for(Redirection::Write).size()) : kFlushSize;
    stream.output.open(std::move(file), stream.name, is_unbuffered ? Output::kUnbuffered : flush_size);
    compression.apply(stream.output, stream.name);
    return true;
}

bool Streams::attach_input(Stream& stream, OpenedInput input) {
    errno = input.error;
    if (!input.source) return false;
    stream.file = input.file;
    stream.reader.open(std::move(input.source), input.file, stream.name);
    return true;
}

bool Streams::open_for_getline(Stream& stream) {
    OpenedInput input = open_input(stream.name);
    if (input.source) add_decoding(input, stream.name, false);
    if (input.source && context_.options.header && context_.options.comma == MarkRole::Unknown)
        note_plain_source(context_.conversions);
    return attach_input(stream, std::move(input));
}

std::optional<Pipe> Streams::open_pipe(bool is_terminal) {
    std::optional<Pipe> pipe;
    if (!with_descriptors([&] { return (pipe = is_terminal ? make_terminal() : make_pipe()).has_value(); }))
        return pipe;
    return Pipe{below_reserve(std::move(pipe->read_end)), below_reserve(std::move(pipe->write_end))};
}

// A conversation with a coprocess needs each statement delivered at once.
void Streams::open_pipe_to(Stream& stream, Pipe pipe) {
    const bool is_buffered = context_.find_stream_setting(stream.name, "BUFFERPIPE") != nullptr;
    stream.output.open(std::move(pipe.write_end), stream.name, is_buffered ? kFlushSize : Output::kUnbuffered);
    if (!is_buffered && stream.family == Redirection::ToCommand && !context_.options.interactive)
        stream.output.send_by(courier_, std::move(pipe.read_end));
}

bool Streams::open_command(Stream& stream) {
    const bool writes = stream.family != Redirection::FromCommand;
    const bool reads = stream.family != Redirection::ToCommand;
    if (stream.name.starts_with("/inet") && writes && reads) open_descriptor(stream.name, O_RDONLY);
    if (writes) context_.standard_output.flush(context_.errors);
    held.flush_files_and_commands();
    const Value* wants_terminal = writes && reads ? context_.find_stream_setting(stream.name, "pty") : nullptr;
    stream.is_terminal = wants_terminal != nullptr && wants_terminal->kind() != Kind::Array &&
                         is_true(context_.conversions, *wants_terminal);
    std::optional<Pipe> to_child = writes ? open_pipe(stream.is_terminal) : Pipe();
    if (!to_child) return false;
    std::optional<Pipe> from_child = reads && !stream.is_terminal ? open_pipe(false) : Pipe();
    if (!from_child) return false;
    if (stream.is_terminal) {
        from_child = {duplicate(to_child->write_end.get()), FileDescriptor::borrow(to_child->read_end.get())};
    }
    stream.child = start_command(context_, stream.name,
                                 {to_child->read_end.get(), from_child->write_end.get(), stream.is_terminal});
    if (stream.child < 0) return false;
    held.note_command_start();
    if (writes) open_pipe_to(stream, std::move(*to_child));
    if (!reads) return true;
    OpenedInput input = jitawk::open_input(std::move(from_child->read_end), held);
    if (input.source) jitawk::add_decoding(input, decoding(writes), context_.program.messages, stream.name);
    return attach_input(stream, std::move(input));
}

// Only --oheader needs its text. Nothing if the file has none, as an empty compressed one.
std::optional<std::string> Streams::read_first_line(const std::string& name) {
    OpenedInput input;
    if (context_.options.output_header && !context_.options.json_output) input = open_input(name);
    if (!input.source) return "";
    RecordReader reader(context_.conversions, context_.options, lines_);
    reader.open(std::move(input.source), input.file, name);
    const RecordRead line = reader.read();
    return line.status == RecordRead::Status::End ? std::nullopt : std::optional<std::string>(line.text);
}

Streams::Stream* Streams::open(Redirection how, const std::string& name) {
    if (context_.options.sandbox) context_.fail("redirection is not allowed in sandbox mode");
    if (name.empty())
        context_.fail(concat("the name of a ", is_command(how) ? "command" : "file", " in a redirection is empty"));
    auto stream = std::make_unique<Stream>(
        Stream{family_of(how),
               name,
               ++clock_,
               clock_,
               {context_.conversions, context_.options, context_.parses_lines ? lines_ : context_.record_separator}});
    const bool is_opened = is_command(how) ? open_command(*stream)
                           : how == Redirection::FromFile
                               ? open_for_getline(*stream)
                               : open_file(*stream, how == Redirection::Write ? O_TRUNC : O_APPEND);
    if (!is_opened) return nullptr;
    if (stream->family == Redirection::Write && context_.stacks_records)
        context_.tables.note_opened(name, is_empty(stream->output.descriptor()) ? std::nullopt : read_first_line(name));
    return last_used_ = table_for(how).emplace(name, std::move(stream)).first->second.get();
}

Output& Streams::report_unusable(std::string_view name, std::string_view problem, int error) {
    if (context_.find_stream_setting(name, "NONFATAL") == nullptr)
        context_.fail(concat("cannot write to ", in_quotes(name), ": ", problem));
    set_errno(context_, error);
    discarded_.clear();
    return discarded_;
}

Output& Streams::output(Redirection how, std::string_view name) {
    Stream* stream = find(how, name);
    if (stream == nullptr) {
        if (is_muted && how != Redirection::Coprocess) {
            discarded_.clear();
            return discarded_;
        }
        if (Output* standard = find_standard(how, name); standard != nullptr && !context_.options.sandbox) {
            if (std::ranges::count(standard_names_, name) == 0) standard_names_.emplace_back(name);
            return *standard;
        }
        const std::string obstacle =
            is_command(how) ? "" : compression.find_obstacle(std::string(name), how == Redirection::Append);
        if (!obstacle.empty()) return report_unusable(name, obstacle, EINVAL);
        stream = open(how, std::string(name));
    } else if (!stream->output.is_open()) {
        if (stream->family != Redirection::Write) return report_unusable(name, "its write end is closed", EBADF);
        if (!open_file(*stream, O_APPEND)) stream = nullptr;
    }
    if (stream == nullptr) {
        const int error = errno;
        return report_unusable(name, error_text(error), error);
    }
    held.note(stream->output);
    return stream->output;
}

int Streams::read(Redirection how, std::string_view name, bool sees_failure) {
    Stream* stream = find(how, name);
    if (stream == nullptr) stream = open(how, std::string(name));
    if (stream == nullptr) {
        set_errno(context_, errno);
        return -1;
    }
    if (!stream->reader.is_open()) {
        if (context_.find_stream_setting(name, "NONFATAL") == nullptr)
            context_.fail(concat("cannot read from ", in_quotes(name), ": its read end is closed"));
        set_errno(context_, EBADF);
        return -1;
    }
    if (!stream->output.empty()) stream->output.flush(context_.errors);
    update_timeout(name, *stream->file);
    const RecordRead read = stream->reader.read();
    if (read.status == RecordRead::Status::Record) {
        context_.working.line_read = Text::view_of(read.text, Kind::Input);
        remember_terminator(context_, read.terminator);
        return 1;
    }
    return read.status == RecordRead::Status::End ? 0 : report_read_error(*stream, sees_failure);
}

std::string_view Streams::last_name() const { return last_used_->name; }

int Streams::report_read_error(Stream& stream, bool sees_failure) {
    const SourceError error = stream.reader.take_error();
    // A terminal reports the end as an error.
    if (stream.is_terminal && error.number == EIO) return 0;
    // On damaged data, a loop that only tests `> 0` would end as if all were read.
    if (error.number == 0 && !sees_failure && context_.find_stream_setting(stream.name, "NONFATAL") == nullptr)
        context_.fail(concat("cannot read ", in_quotes(stream.name), ": ", error.message));
    set_errno(context_, error.number, error.message);
    return error.number == ETIMEDOUT && context_.find_stream_setting(stream.name, "RETRY") != nullptr ? -2 : -1;
}

std::vector<Streams::Stream*> Streams::newest_first() {
    std::vector<Stream*> streams;
    for (const Table& table : tables_) {
        for (const auto& [name, stream] : table) streams.push_back(stream.get());
    }
    std::ranges::sort(streams, std::greater(), &Stream::opened_at);
    return streams;
}

int Streams::finish(Stream& stream) {
    const auto owner = table_for(stream.family).extract(stream.name);
    last_used_ = nullptr;
    held.forget(stream.output);
    const int error = stream.output.is_open() ? stream.output.try_close() : 0;
    std::erase(open_files_, &stream);
    stream.reader.close();
    const int status = stream.child >= 0 ? wait_for_command(context_, stream.child) : 0;
    if (stream.child >= 0) held.note_command_end();
    if (!stream.output.check(context_.errors, error)) return -1;
    return context_.options.posix ? 0 : status;
}

int Streams::close(std::string_view name, Ends ends) {
    Stream* newest = nullptr;
    using enum Redirection;
    for (const Redirection how : {Write, ToCommand, FromFile, FromCommand, Coprocess}) {
        Stream* stream = find(how, name);
        if (stream != nullptr && (newest == nullptr || stream->opened_at > newest->opened_at)) newest = stream;
    }
    if (newest == nullptr) {
        if (is_muted) return 0;
        if (std::erase(standard_names_, name) > 0) return context_.standard_output.flush(context_.errors) ? 0 : -1;
        set_errno(context_, 0, "close of redirection that was never opened");
        return -1;
    }
    context_.standard_output.flush(context_.errors);
    if (newest->child >= 0) held.flush_files_and_commands();
    if (newest->family != Coprocess || ends == Ends::Both) return finish(*newest);
    if (ends == Ends::From) newest->reader.close();
    if (ends == Ends::To && newest->output.is_open()) {
        if (newest->is_terminal) newest->output.append("\004\n");
        newest->output.close(context_.errors);
    }
    return newest->output.is_open() || newest->reader.is_open() ? 0 : finish(*newest);
}

int Streams::flush(std::string_view name) {
    using enum Redirection;
    for (const Redirection how : {Write, ToCommand, Coprocess}) {
        Stream* stream = find(how, name);
        if (stream == nullptr) continue;
        if (how == Coprocess && !stream->output.is_open()) {
            report_unusable(name, "its write end is closed", EBADF);
            return -1;
        }
        return stream->output.flush(context_.errors) ? 0 : -1;
    }
    if (Output* standard = find_standard(Write, name)) return standard->flush(context_.errors) ? 0 : -1;
    if (is_muted) return 0;
    context_.warn(concat("fflush: ", in_quotes(name), " is not open for writing"));
    return -1;
}

void Streams::flush_quietly() {
    for (Stream* stream : newest_first()) stream->output.try_flush();
}

// One stream's failure must not cost the others their data, so none is fatal here.
bool Streams::close_all() {
    bool is_written = true;
    const auto check = [&](const Stream& stream, int error) {
        if (error == 0 || context_.find_stream_setting(stream.name, "NONFATAL") != nullptr) return;
        context_.program.messages.print(
            concat("fatal: cannot write to ", in_quotes(stream.name), ": ", error_text(error)));
        is_written = false;
    };
    open_files_.clear();
    held.forget_all();
    const std::vector<Stream*> streams = newest_first();
    for (Stream* stream : streams) stream->reader.give_back_standard_input();
    // Every file is complete, and every command has its text, before any command is awaited. Files that have given
    // up their descriptors come second, when there are some to spare.
    for (const bool is_parked : {false, true}) {
        for (Stream* stream : streams) {
            if (is_parked != (stream->output.descriptor() < 0)) continue;
            check(*stream, stream->child < 0 ? stream->output.try_close() : stream->output.try_flush());
            open_files_.clear();
        }
    }
    for (Stream* stream : streams) {
        if (stream->child < 0) continue;
        check(*stream, stream->output.try_close());
        finish(*stream);
    }
    return is_written;
}

}  // namespace jitawk
