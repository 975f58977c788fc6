#include "runtime/output/in_place.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>

#include "runtime/program/context.h"

namespace jitawk {
namespace {

std::string folder_of(const std::string& path) {
    const size_t slash = path.rfind('/');
    return slash == std::string::npos ? "." : path.substr(0, slash + 1);
}

void require(Context& context, bool succeeded, const std::string& path) {
    if (!succeeded) context.fail(concat("cannot edit ", in_quotes(path), " in place: ", error_text(errno)));
}

}  // namespace

bool InPlaceEdit::begin(Context& context, const std::string& path, const std::string& backup_suffix) {
    if (context.options.sandbox) context.fail("in-place editing is not allowed in sandbox mode");
    if (context.in_place_edit) context.fail("an in-place edit is already under way");
    struct stat original{};
    if (path == "-" || stat(path.c_str(), &original) != 0 || !S_ISREG(original.st_mode)) {
        context.warn(concat(in_quotes(path), " is not a regular file, so it is not edited in place"));
        return false;
    }
    if (context.input.file().is_compressed)
        context.fail(concat("cannot edit the compressed file ", in_quotes(path), " in place"));
    if (context.options.header)
        context.fail(
            concat("cannot edit ", in_quotes(path), " in place with --header, which would drop its header row"));
    if (!context.options.encoding.empty())
        context.warn(concat("because of --encoding, ", in_quotes(path), " is rewritten as UTF-8 with LF line ends"));
    auto edit = std::make_unique<InPlaceEdit>();
    edit->path_ = path;
    edit->backup_suffix_ = backup_suffix;
    FileDescriptor file;
    if (access("/proc/self/fd", X_OK) == 0)
        file = context.streams.open_descriptor(folder_of(path), O_TMPFILE | O_WRONLY);
    if (!file.is_open()) {
        edit->temporary_path_ = concat(folder_of(path), "/.jitawk.XXXXXX");
        file = above_standard(mkostemp(edit->temporary_path_.data(), O_CLOEXEC));
    }
    require(context, file.is_open(), path);
    const int descriptor = file.get();
    context.standard_output.flush(context);
    edit->file_ = std::move(file);
    edit->real_output_ = FileDescriptor(fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1));
    context.in_place_edit = std::move(edit);
    // Commands that the program runs write to the file too.
    require(context, context.in_place_edit->real_output_.is_open() && dup2(descriptor, STDOUT_FILENO) >= 0, path);
    // Only root can give a file away, but its group can often be kept.
    if (fchown(descriptor, original.st_uid, original.st_gid) != 0 &&
        fchown(descriptor, static_cast<uid_t>(-1), original.st_gid) != 0) {
        original.st_mode &= ~static_cast<mode_t>(S_ISUID | S_ISGID);
    }
    require(context, fchmod(descriptor, original.st_mode & ALLPERMS) == 0, path);
    return true;
}

void InPlaceEdit::give_temporary_name(Context& context, int descriptor) {
    const std::string source = concat("/proc/self/fd/", descriptor);
    for (unsigned attempt = 0; temporary_path_.empty(); ++attempt) {
        const std::string name = concat(folder_of(path_), "/.jitawk.", getpid(), '.', attempt);
        if (linkat(AT_FDCWD, source.c_str(), AT_FDCWD, name.c_str(), AT_SYMLINK_FOLLOW) == 0) temporary_path_ = name;
        require(context, !temporary_path_.empty() || errno == EEXIST, path_);
    }
}

void InPlaceEdit::commit(Context& context) {
    errno = context.standard_output.try_flush();
    require(context, errno == 0, path_);
    give_temporary_name(context, file_.get());
    require(context, dup2(real_output_.get(), STDOUT_FILENO) >= 0, path_);
    errno = file_.close();
    require(context, errno == 0, path_);
    if (!backup_suffix_.empty()) {
        const std::string backup = path_ + backup_suffix_;
        unlink(backup.c_str());
        require(context, link(path_.c_str(), backup.c_str()) == 0, backup);
    }
    require(context, std::rename(temporary_path_.c_str(), path_.c_str()) == 0, path_);
    context.in_place_edit.reset();
}

void InPlaceEdit::discard(Context& context) {
    context.standard_output.clear();
    if (real_output_.is_open()) dup2(real_output_.get(), STDOUT_FILENO);
    if (!temporary_path_.empty()) unlink(temporary_path_.c_str());
    context.in_place_edit.reset();
}

}  // namespace jitawk
