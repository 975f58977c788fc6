#include "runtime/io/output.h"

#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <charconv>
#include <climits>
#include <cstdlib>

namespace jitawk {
namespace {

// stdbuf says "L" for lines, or else a size.
size_t standard_flush_size() {
    const char* mode = std::getenv("_STDBUF_O");
    if (mode == nullptr) return isatty(STDOUT_FILENO) != 0 ? Output::kUnbuffered : Output::kStandardFlushSize;
    size_t size = 0;
    std::from_chars(mode, mode + std::strlen(mode), size);
    return std::max(size, Output::kUnbuffered);
}

}  // namespace

void Output::open_standard_output(bool is_interactive) {
    open(FileDescriptor::borrow(STDOUT_FILENO), "/dev/stdout", is_interactive ? kUnbuffered : standard_flush_size());
}

void Output::open(FileDescriptor file, std::string name, size_t flush_size) {
    file_ = std::move(file);
    name_ = std::move(name);
    flush_size_ = flush_size;
    packer_.reset();
}

void Output::compress_by(std::unique_ptr<Packer> packer, size_t flush_size) {
    packer_ = std::move(packer);
    if (flush_size_ != kUnbuffered) flush_size_ = flush_size;
}

int Output::park(std::function<FileDescriptor()> reopen) {
    reopen_ = std::move(reopen);
    return file_.close();
}

void Output::send_by(Courier& courier, FileDescriptor read_end) {
    courier_ = &courier;
    parcel_ = courier.make_parcel(file_.get(), std::move(read_end));
    flush_size_ = kUnbuffered;
}

bool Output::may_block() {
    struct stat status{};
    if (!may_block_)
        may_block_ = fstat(file_.get(), &status) == 0 && !S_ISREG(status.st_mode) && !S_ISCHR(status.st_mode);
    return *may_block_;
}

int Output::recall() {
    if (!parcel_) return 0;
    if (const int error = courier_->recall(*parcel_, *this)) return error;
    std::string_view rest = view().substr(sent_);
    const int error = write_what_fits(file_.get(), rest);
    sent_ = size() - rest.size();
    // Waiting for room must end if the command does.
    if (!rest.empty()) parcel_->read_end.close();
    return error;
}

// poll() vouches only for a small write.
int Output::send_until_full(WriteSupervisor& supervisor) {
    while (sent_ < size() && supervisor.holds_other_text(*this) && may_block()) {
        supervisor.before_blocking_write(*this);
        const std::string_view piece = view().substr(sent_, PIPE_BUF);
        sent_ += piece.size();
        if (const int error = write_all(file_.get(), piece)) return error;
    }
    return 0;
}

int Output::send_members(WriteSupervisor* supervisor, std::string_view bytes) {
    if (bytes.empty()) return 0;
    if (!file_.is_open() && reopen_) file_ = reopen_();
    if (!file_.is_open()) return reopen_ ? errno : EBADF;
    if (supervisor != nullptr && supervisor->holds_other_text(*this) && may_block())
        supervisor->before_blocking_write(*this);
    return write_all(file_.get(), bytes);
}

int Output::send(WriteSupervisor* supervisor) {
    if (packer_) {
        const Buffer members = packer_->pack(view(), false);
        clear();
        return send_members(supervisor, members.view());
    }
    if (size() >= kUsualPipeSize && !std::exchange(has_been_full_, true)) widen_pipe(file_.get());
    int error = recall();
    if (error == 0 && supervisor != nullptr) error = send_until_full(*supervisor);
    if (error == 0) error = write_all(file_.get(), view().substr(sent_));
    clear();
    sent_ = 0;
    return error;
}

int Output::try_flush() { return send(nullptr); }

bool Output::flush(WriteSupervisor& supervisor) {
    supervisor.before_write();
    const int error = send(&supervisor);
    if (parcel_) parcel_->read_end.close();
    return check(supervisor, error);
}

void Output::pass_on(WriteSupervisor& supervisor) {
    if (parcel_ && courier_->post(*parcel_, view())) return clear();
    supervisor.before_write();
    check(supervisor,
          packer_ && is_buffered() ? send_members(&supervisor, packer_->pack_later(*this).view()) : send(&supervisor));
}

void Output::write(WriteSupervisor& supervisor, std::string_view text) {
    if (text.size() < flush_size_ || parcel_ || packer_ || (supervisor.holds_other_text(*this) && may_block())) {
        append(text);
        end_statement(supervisor);
    } else if (flush(supervisor)) {
        check(supervisor, write_all(file_.get(), text));
    }
}

void Output::write_members(WriteSupervisor& supervisor, std::string_view bytes) {
    if (flush(supervisor)) check(supervisor, send_members(&supervisor, bytes));
}

void Output::write_ahead(WriteSupervisor& supervisor, std::string_view text) {
    check(supervisor, send_members(&supervisor, packer_->pack(text, false).view()));
}

int Output::try_close() {
    int flush_error = try_flush();
    if (packer_ && flush_error == 0) flush_error = send_members(nullptr, packer_->pack({}, true).view());
    packer_.reset();
    reopen_ = nullptr;
    parcel_.reset();
    const int close_error = file_.close();
    return flush_error != 0 ? flush_error : close_error;
}

bool Output::close(WriteSupervisor& supervisor) { return check(supervisor, try_close()); }

bool Output::check(WriteSupervisor& supervisor, int error) {
    if (error != 0) supervisor.write_failed(*this, error);
    return error == 0;
}

}  // namespace jitawk
