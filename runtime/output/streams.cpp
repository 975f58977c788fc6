#include "runtime/output/streams.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>

#include "runtime/output/process.h"
#include "runtime/value/conversion.h"

namespace jitawk {
namespace {

constexpr size_t kFlushSize = size_t{8} << 10;

Redirection family_of(Redirection how) { return how == Redirection::Append ? Redirection::Write : how; }

bool is_command(Redirection how) {
    return how == Redirection::ToCommand || how == Redirection::FromCommand || how == Redirection::Coprocess;
}

}  // namespace

struct Streams::Stream {
    Redirection family;
    std::string name;
    uint64_t opened_at;
    uint64_t used_at = 0;
    Output output = {};
    RecordReader reader = {};
    FileSource* file = nullptr;
    pid_t child = -1;
    bool is_terminal = false;
};

Streams::Streams(Context& context) : context_(context) {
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
    if (name == "/dev/stdout" || name == "/dev/fd/1" || name == "-") return &context_.standard_output;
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
    stream.output.close(context_);
    return true;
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
    FileDescriptor file;
    with_descriptors([&] {
        file = is_inherited ? FileDescriptor(fcntl(static_cast<int>(number), F_DUPFD_CLOEXEC, STDERR_FILENO + 1))
                            : jitawk::open_file(path, flags);
        return file.is_open();
    });
    return file;
}

bool Streams::open_file(Stream& stream, int flags) {
    FileDescriptor file = open_descriptor(stream.name, O_WRONLY | O_CREAT | flags);
    if (!file.is_open()) return false;
    struct stat status{};
    if (fstat(file.get(), &status) == 0 && S_ISREG(status.st_mode) && !stream.name.starts_with("/dev/"))
        open_files_.push_back(&stream);
    const bool is_unbuffered = context_.options.interactive || (S_ISCHR(status.st_mode) && isatty(file.get()) != 0);
    stream.output.open(std::move(file), stream.name, is_unbuffered ? Output::kUnbuffered : kFlushSize);
    return true;
}

bool Streams::attach_input(Stream& stream, OpenedInput input) {
    errno = input.error;
    if (!input.source) return false;
    stream.file = input.file;
    stream.reader.open(std::move(input.source), input.file, stream.name);
    return true;
}

bool Streams::open_command(Stream& stream) {
    const bool writes = stream.family != Redirection::FromCommand;
    const bool reads = stream.family != Redirection::ToCommand;
    if (stream.name.starts_with("/inet") && writes && reads) open_descriptor(stream.name, O_RDONLY);
    if (writes) flush_all();
    const Value* wants_terminal = writes && reads ? context_.find_stream_setting(stream.name, "pty") : nullptr;
    stream.is_terminal =
        wants_terminal != nullptr && wants_terminal->kind() != Kind::Array && is_true(context_, *wants_terminal);
    std::optional<Pipe> to_child = Pipe();
    std::optional<Pipe> from_child = Pipe();
    if (writes &&
        !with_descriptors([&] { return (to_child = stream.is_terminal ? make_terminal() : make_pipe()).has_value(); }))
        return false;
    if (stream.is_terminal) {
        from_child = {FileDescriptor(fcntl(to_child->write_end.get(), F_DUPFD_CLOEXEC, STDERR_FILENO + 1)),
                      FileDescriptor::borrow(to_child->read_end.get())};
    } else if (reads && !with_descriptors([&] { return (from_child = make_pipe()).has_value(); })) {
        return false;
    }
    stream.child = start_command(context_, stream.name, to_child->read_end.get(), from_child->write_end.get());
    if (stream.child < 0) return false;
    // A conversation with a coprocess needs each statement delivered at once.
    const bool is_buffered =
        context_.find_stream_setting(stream.name, "BUFFERPIPE") != nullptr || (!reads && !context_.options.interactive);
    if (writes)
        stream.output.open(std::move(to_child->write_end), stream.name, is_buffered ? kFlushSize : Output::kUnbuffered);
    return !reads || attach_input(stream, open_input(context_, stream.name, std::move(from_child->read_end)));
}

Streams::Stream* Streams::open(Redirection how, const std::string& name) {
    if (context_.options.sandbox) context_.fail("redirection is not allowed in sandbox mode");
    if (name.empty())
        context_.fail(concat("the name of a ", is_command(how) ? "command" : "file", " in a redirection is empty"));
    auto stream = std::make_unique<Stream>(Stream{family_of(how), name, ++clock_, clock_});
    const bool is_opened = is_command(how) ? open_command(*stream)
                           : how == Redirection::FromFile
                               ? attach_input(*stream, open_input(context_, name))
                               : open_file(*stream, how == Redirection::Write ? O_TRUNC : O_APPEND);
    if (!is_opened) return nullptr;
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
        if (Output* standard = find_standard(how, name); standard != nullptr && !context_.options.sandbox) {
            if (std::ranges::count(standard_names_, name) == 0) standard_names_.emplace_back(name);
            return *standard;
        }
        stream = open(how, std::string(name));
    } else if (!stream->output.is_open()) {
        if (stream->family != Redirection::Write) return report_unusable(name, "its write end is closed", EBADF);
        if (!open_file(*stream, O_APPEND)) stream = nullptr;
    }
    const int error = errno;
    return stream != nullptr ? stream->output : report_unusable(name, error_text(error), error);
}

int Streams::read(Redirection how, std::string_view name) {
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
    if (!stream->output.empty()) stream->output.flush(context_);
    update_timeout(context_, name, *stream->file);
    const RecordRead read = stream->reader.read(context_);
    if (read.status == RecordRead::Status::Record) {
        context_.line_read = Text::view_of(read.text, Kind::Input);
        remember_terminator(context_, read.terminator);
        return 1;
    }
    const SourceError& error = stream->reader.error();
    // A terminal reports the end as an error.
    if (read.status == RecordRead::Status::End || (stream->is_terminal && error.number == EIO)) return 0;
    set_errno(context_, error.number);
    set_special(context_, Special::ERRNO, error.message);
    return error.number == ETIMEDOUT && context_.find_stream_setting(name, "RETRY") != nullptr ? -2 : -1;
}

std::vector<Streams::Stream*> Streams::newest_first() {
    std::vector<Stream*> streams;
    for (const Table& table : tables_) {
        for (const auto& [name, stream] : table) streams.push_back(stream.get());
    }
    std::ranges::sort(streams, std::greater(), &Stream::opened_at);
    return streams;
}

// Returns errno. A command need not read its last input, and its status says how it fared.
int Streams::close_output(Stream& stream) {
    const int error = stream.output.try_close();
    return error == EPIPE && stream.child >= 0 ? 0 : error;
}

int Streams::finish(Stream& stream) {
    const auto owner = table_for(stream.family).extract(stream.name);
    last_used_ = nullptr;
    std::erase(open_files_, &stream);
    const bool is_written = !stream.output.is_open() || stream.output.check(context_, close_output(stream));
    stream.reader.close();
    const int status = stream.child >= 0 ? wait_for_command(context_, stream.child) : 0;
    if (!is_written) return -1;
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
        if (std::erase(standard_names_, name) > 0) return context_.standard_output.flush(context_) ? 0 : -1;
        set_special(context_, Special::ERRNO, "close of redirection that was never opened");
        return -1;
    }
    context_.standard_output.flush(context_);
    if (newest->family != Coprocess || ends == Ends::Both) return finish(*newest);
    if (ends == Ends::From) newest->reader.close();
    if (ends == Ends::To && newest->output.is_open()) {
        if (newest->is_terminal) newest->output.append("\004\n");
        newest->output.close(context_);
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
        return stream->output.flush(context_) ? 0 : -1;
    }
    if (Output* standard = find_standard(Write, name)) return standard->flush(context_) ? 0 : -1;
    context_.warn(concat("fflush: ", in_quotes(name), " is not open for writing"));
    return -1;
}

bool Streams::flush_all() {
    bool is_flushed = context_.standard_output.flush(context_);
    for (Stream* stream : newest_first()) is_flushed &= stream->output.flush(context_);
    return is_flushed;
}

void Streams::flush_quietly() {
    for (Stream* stream : newest_first()) stream->output.try_flush();
}

// One stream's failure must not cost the others their data, so none is fatal here.
bool Streams::close_all() {
    bool is_written = true;
    open_files_.clear();
    for (Stream* stream : newest_first()) {
        const int error = close_output(*stream);
        if (error != 0 && context_.find_stream_setting(stream->name, "NONFATAL") == nullptr) {
            print_message(context_.program,
                          concat("fatal: cannot write to ", in_quotes(stream->name), ": ", error_text(error)));
            is_written = false;
        }
        finish(*stream);
    }
    return is_written;
}

}  // namespace jitawk
