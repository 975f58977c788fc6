#include "driver/report_file.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>

namespace jitawk {

OptionError ReportFile::describe(int error) const {
    if (error == 0) return {};
    return concat(option_, " cannot write to ", in_quotes(path_), ": ", error_text(error));
}

OptionError ReportFile::open(std::string_view option, const std::string& path, const CommandLine& command,
                             const Sources& sources, bool keeps_contents) {
    option_ = option;
    path_ = path;
    // Opening these anew would overwrite what else has been written to them.
    if (path == "-" || path == "/dev/stdout" || path == "/dev/stderr") {
        file_ = FileDescriptor::borrow(path == "/dev/stderr" ? STDERR_FILENO : STDOUT_FILENO);
        return {};
    }
    struct stat status{};
    is_regular_ = stat(path.c_str(), &status) != 0 || S_ISREG(status.st_mode);
    const auto is_this_file = [&](const std::string& name) {
        return is_same_file(name == "-" ? "/dev/stdin" : name, path);
    };
    if (is_regular_ &&
        (sources.has_file(path) || is_this_file("-") || std::ranges::any_of(command.operands, is_this_file)))
        return concat(option, " would overwrite ", in_quotes(path), ", which is the program or its input");
    file_ = open_file(path, O_CREAT | (keeps_contents ? O_RDWR : O_WRONLY | O_TRUNC));
    return describe(file_.is_open() ? 0 : errno);
}

OptionError ReportFile::write(std::string_view text) {
    FileDescriptor file = std::move(file_);
    const int error = write_all(file.get(), text);
    return describe(error != 0 ? error : file.close());
}

// The file grows before any of it is overwritten, so that a full disk cannot spoil it.
OptionError ReportFile::update(const std::function<OptionError(std::string& contents)>& change) {
    if (is_regular_ && flock(file_.get(), LOCK_EX) != 0) return describe(errno);
    std::optional<std::string> contents = is_regular_ ? read_whole_file(path_) : "";
    if (!contents) return describe(errno);
    if (const OptionError error = change(*contents))
        return concat(option_, " will not overwrite ", in_quotes(path_), ": ", *error);
    const auto size = static_cast<off_t>(contents->size());
    if (const int error = is_regular_ && size > 0 ? posix_fallocate(file_.get(), 0, size) : 0) return describe(error);
    if (is_regular_ && ftruncate(file_.get(), size) != 0) return describe(errno);
    return write(*contents);
}

}  // namespace jitawk
