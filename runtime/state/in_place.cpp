#include "runtime/state/in_place.h"

#include <fcntl.h>
#include <sys/sendfile.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>

#include "runtime/state/context.h"

namespace jitawk {
namespace {

// Fails or warns if the file cannot be edited as the program expects.
bool may_edit(Context& context, const std::string& path, struct stat& status) {
    if (context.options.sandbox) context.fail("in-place editing is not allowed in sandbox mode");
    if (context.serial->in_place_edit) context.fail("an in-place edit is already under way");
    const OpenedInput& input = context.input.file();
    const bool is_input = context.phase == Phase::BeginFile && path == context.input.file_name();
    const bool is_found = is_input && input.file != nullptr ? fstat(input.file->descriptor(), &status) == 0
                                                            : stat(path.c_str(), &status) == 0;
    const bool is_regular = path != "-" && is_found && S_ISREG(status.st_mode);
    if (!is_regular || (is_input && input.error != 0)) {
        context.warn(concat(in_quotes(path), is_regular ? " cannot be read" : " is not a regular file",
                            ", so it is not edited in place"));
        return false;
    }
    if (!context.options.output_compression.empty()) context.fail("cannot edit in place with --ocompress");
    if (is_input && input.is_compressed)
        context.fail(concat("cannot edit the compressed file ", in_quotes(path), " in place"));
    if (context.options.header)
        context.fail(
            concat("cannot edit ", in_quotes(path), " in place with --header, which would drop its header row"));
    if (!context.options.encoding.empty())
        context.warn(concat("because of --encoding, ", in_quotes(path), " is rewritten as UTF-8 with LF line ends"));
    return true;
}

}  // namespace

void InPlaceEdit::require(Context& context, bool succeeded) const {
    if (!succeeded) context.fail(concat("cannot edit ", in_quotes(path_), " in place: ", error_text(errno)));
}

bool InPlaceEdit::begin(Context& context, const std::string& path, const std::string& backup_suffix) {
    struct stat original{};
    if (!may_edit(context, path, original)) return false;
    context.standard_output.flush(context.errors);
    InPlaceEdit& edit = *(context.serial->in_place_edit = std::make_unique<InPlaceEdit>());
    const size_t name_start = path.rfind('/') + 1;
    edit.path_ = path;
    edit.name_ = path.substr(name_start);
    if (!backup_suffix.empty()) edit.backup_name_ = edit.name_ + backup_suffix;
    edit.original_ = {original.st_dev, original.st_ino};
    edit.folder_ = context.streams.open_descriptor(path.substr(0, name_start) + '.', O_PATH | O_DIRECTORY);
    edit.require(context, edit.folder_.is_open());
    edit.check_original(context);
    edit.create_file(context, original);
    edit.real_output_ = duplicate(STDOUT_FILENO);
    // Commands that the program runs write to the file too.
    edit.require(context, edit.real_output_.is_open() && dup2(edit.file_.get(), STDOUT_FILENO) >= 0);
    return true;
}

bool InPlaceEdit::is_original_in_place() const {
    struct stat status{};
    return fstatat(folder_.get(), name_.c_str(), &status, 0) == 0 &&
           FileIdentity(status.st_dev, status.st_ino) == original_;
}

void InPlaceEdit::check_original(Context& context) const {
    if (!is_original_in_place())
        context.fail(concat("cannot edit ", in_quotes(path_), " in place: that is no longer the file that was opened"));
}

void InPlaceEdit::choose_temporary_name(Context& context, const std::function<bool(const char*)>& create) {
    for (unsigned attempt = 0; temporary_name_.empty(); ++attempt) {
        const std::string name = concat(".jitawk.", getpid(), '.', attempt);
        if (create(name.c_str())) temporary_name_ = name;
        require(context, !temporary_name_.empty() || errno == EEXIST);
    }
}

void InPlaceEdit::create_file(Context& context, const struct stat& original) {
    const auto create = [&](const char* name, int flags) {
        file_ = above_standard(openat(folder_.get(), name, flags | O_WRONLY | O_CLOEXEC, 0600));
        return file_.is_open();
    };
    if (access("/proc/self/fd", X_OK) != 0 || !create(".", O_TMPFILE))
        choose_temporary_name(context, [&](const char* name) { return create(name, O_CREAT | O_EXCL); });
    mode_t mode = original.st_mode & ALLPERMS;
    // Only root can give a file away, but its group can often be kept.
    if (fchown(file_.get(), original.st_uid, original.st_gid) != 0 &&
        fchown(file_.get(), static_cast<uid_t>(-1), original.st_gid) != 0) {
        mode &= ~static_cast<mode_t>(S_ISUID | S_ISGID);
    }
    require(context, fchmod(file_.get(), mode) == 0);
}

// Without the sync, a crash soon after the rename could leave the name on an empty file.
void InPlaceEdit::give_file_a_name(Context& context) {
    require(context, fsync(file_.get()) == 0 || errno == EINVAL);
    const std::string source = concat("/proc/self/fd/", file_.get());
    choose_temporary_name(context, [&](const char* name) {
        return linkat(AT_FDCWD, source.c_str(), folder_.get(), name, AT_SYMLINK_FOLLOW) == 0;
    });
    errno = file_.close();
    require(context, errno == 0);
}

void InPlaceEdit::commit(Context& context) {
    errno = write_error_ != 0 ? write_error_ : context.standard_output.try_flush();
    require(context, errno == 0);
    require(context, dup2(real_output_.get(), STDOUT_FILENO) >= 0);
    real_output_.close();
    const FileIdentity edited = identity_of(file_.get()).value_or(FileIdentity());
    give_file_a_name(context);
    check_original(context);
    const int folder = folder_.get();
    if (!backup_name_.empty()) {
        unlinkat(folder, backup_name_.c_str(), 0);
        if (linkat(folder, name_.c_str(), folder, backup_name_.c_str(), 0) != 0)
            context.fail(
                concat("cannot keep ", in_quotes(path_), " as ", in_quotes(backup_name_), ": ", error_text(errno)));
    }
    replaced_ = above_standard(openat(folder, name_.c_str(), O_RDONLY | O_CLOEXEC));
    require(context, renameat(folder, temporary_name_.c_str(), folder, name_.c_str()) == 0);
    temporary_name_.clear();
    original_ = edited;
}

void InPlaceEdit::say_that_it_is_left(const Context& context) const {
    context.program.messages.print(
        concat("warning: ", in_quotes(path_), " is left as it was, because the program failed"));
}

// The END rules must find the last file edited, and yet may still fail. So that edit is kept for undo().
void InPlaceEdit::finish(Context& context) {
    if (context.serial->exit_status != 0) {
        say_that_it_is_left(context);
        return discard(context);
    }
    commit(context);
    if (context.phase == Phase::End) context.serial->last_edit = std::move(context.serial->in_place_edit);
    context.serial->in_place_edit.reset();
}

// A file that has lost its name cannot be linked again, so it is copied. One that END has moved or replaced stays.
void InPlaceEdit::undo(Context& context) {
    struct stat original{};
    if (fstat(replaced_.get(), &original) != 0 || !is_original_in_place()) return;
    create_file(context, original);
    for (off_t copied = 0; copied < original.st_size;)
        require(context, sendfile(file_.get(), replaced_.get(), &copied, static_cast<size_t>(original.st_size)) > 0);
    futimens(file_.get(), std::array{original.st_atim, original.st_mtim}.data());
    give_file_a_name(context);
    require(context, renameat(folder_.get(), temporary_name_.c_str(), folder_.get(), name_.c_str()) == 0);
    say_that_it_is_left(context);
}

void InPlaceEdit::discard(Context& context) {
    context.standard_output.clear();
    if (real_output_.is_open()) dup2(real_output_.get(), STDOUT_FILENO);
    if (!temporary_name_.empty()) unlinkat(folder_.get(), temporary_name_.c_str(), 0);
    context.serial->in_place_edit.reset();
}

}  // namespace jitawk
