#include "runtime/partial/lines_file.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "runtime/support/stable_hash.h"

namespace jitawk {

LinesFile::LinesFile(const Job& job) : job_(job), name_(job.options.lines_file) {
    if (name_.empty()) return;
    file_ = open_file(name_, O_WRONLY | O_CREAT);
    struct stat status{};
    require(file_.is_open() && fstat(file_.get(), &status) == 0);
    is_regular_ = S_ISREG(status.st_mode);
    if (is_regular_ && flock(file_.get(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        job.context.fail(concat("another step is printing to ", in_quotes(name_), "; give each its own --lines file"));
    note_contents();
}

void LinesFile::require(bool succeeded) const {
    if (!succeeded) job_.context.fail(concat("cannot write to ", in_quotes(name_), ": ", error_text(errno)));
}

// These three are the same on every machine that mounts the file.
void LinesFile::note_contents() {
    struct stat status{};
    if (!is_regular_ || fstat(file_.get(), &status) != 0 || status.st_size == 0) return;
    const std::string stamp =
        concat(status.st_ino, ' ', status.st_size, ' ', status.st_mtim.tv_sec, '.', status.st_mtim.tv_nsec);
    settings_.push_back(lines_setting(stable_hash(stamp), job_.options.number));
}

// The output gets a descriptor of its own, so that the lock lasts until the file has been looked at again.
void LinesFile::start(Output& output) {
    if (name_.empty()) return;
    require(!is_regular_ || ftruncate(file_.get(), 0) == 0);
    FileDescriptor copy = duplicate(file_.get());
    require(copy.is_open());
    output.open(std::move(copy), name_, Output::kStandardFlushSize);
    job_.context.streams.compression.apply(output, "");
}

void LinesFile::finish(Output& output) {
    if (name_.empty()) return;
    output.close(job_.context.errors);
    note_contents();
    file_.close();
}

}  // namespace jitawk
