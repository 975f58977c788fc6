#pragma once

#include <functional>
#include <string>

#include "runtime/io/courier.h"
#include "runtime/io/packer.h"
#include "runtime/support/buffer.h"
#include "runtime/support/file.h"

namespace jitawk {

class Output;

// Has a say in an output's writes.
class WriteSupervisor {
public:
    // Need not return.
    virtual void before_write() = 0;
    // Returns only if the program is to go on.
    virtual void write_failed(const Output& output, int error) = 0;

    // Whether other outputs hold text that must not wait for this one.
    virtual bool holds_other_text(const Output& /*output*/) const { return false; }
    // Called, while that is so, before each write that may have to wait.
    virtual void before_blocking_write(const Output& /*output*/) {}

protected:
    ~WriteSupervisor() = default;
};

// OFS or ORS. Nearly always it is one byte, and what it follows is short.
class OutputSeparator {
public:
    static constexpr size_t kShortItem = 32;

    explicit OutputSeparator(std::string_view text) { assign(text); }
    void assign(std::string_view text) {
        text_.assign(text);
        byte_ = *text_.data();
        short_sizes_ = text.size() == 1 ? kShortItem + 1 : 0;
    }
    std::string_view view() const { return text_.view(); }

    // Appends the padded item and itself. False, having written nothing, unless that is the usual case.
    [[gnu::always_inline]] bool try_appending_after(std::string_view item, Buffer& output) const {
        if (item.size() >= short_sizes_ || output.spare() <= kShortItem + 1) [[unlikely]]
            return false;
        const char ending = byte_;
        char* target = output.prepare(kShortItem + 1);
        std::memcpy(target, item.data(), kShortItem);
        target[item.size()] = ending;
        output.commit(target + item.size() + 1);
        return true;
    }
    void append_to(Buffer& output) const { short_sizes_ != 0 ? output.append(byte_) : output.append_padded(view()); }

private:
    Buffer text_;
    size_t short_sizes_ = 0;  // The sizes below this make the usual case.
    char byte_ = 0;
};

// Where print and printf write. They append to the buffer, which is flushed only between statements.
class Output : public Buffer {
public:
    static constexpr size_t kUnbuffered = 1;
    static constexpr size_t kStandardFlushSize = size_t{64} << 10;

    // A terminal is not buffered, and stdbuf(1) has its way.
    void open_standard_output(bool is_interactive);
    void open(FileDescriptor file, std::string name, size_t flush_size);
    // For a pipe that was just opened: makes the courier its buffer.
    void send_by(Courier& courier, FileDescriptor read_end);
    // For one that was just opened. It is compressed in stretches of that size, unless it is unbuffered.
    void compress_by(std::unique_ptr<Packer> packer, size_t flush_size);
    bool is_compressed() const { return packer_ != nullptr; }
    // Gives up a compressed file's descriptor but keeps its text, since a short stretch would hardly shrink. `reopen`
    // is called when there is enough. Returns errno, or 0.
    int park(std::function<FileDescriptor()> reopen);

    void end_statement(WriteSupervisor& supervisor) {
        if (size() >= flush_size_) [[unlikely]]
            pass_on(supervisor);
    }
    // False after a failure that the supervisor lets pass.
    bool flush(WriteSupervisor& supervisor);
    // Returns errno, or 0. The buffer is emptied either way.
    int try_flush();
    // Large text goes out without a copy.
    void write(WriteSupervisor& supervisor, std::string_view text);
    // For a compressed output: members that another thread has made, and text that overtakes what is in the buffer.
    void write_members(WriteSupervisor& supervisor, std::string_view bytes);
    void write_ahead(WriteSupervisor& supervisor, std::string_view text);
    bool close(WriteSupervisor& supervisor);
    // Returns errno, or 0.
    int try_close();

    // Treats an errno as flush() does.
    bool check(WriteSupervisor& supervisor, int error);
    const std::string& name() const { return name_; }
    bool is_open() const { return file_.is_open() || reopen_; }

    int descriptor() const { return file_.get(); }
    bool is_buffered() const { return flush_size_ > kUnbuffered || parcel_ != nullptr; }

    bool is_held = false;  // It is on the list of a HeldOutput.

private:
    void pass_on(WriteSupervisor& supervisor);
    // These return errno, or 0.
    int recall();
    int send(WriteSupervisor* supervisor);
    int send_members(WriteSupervisor* supervisor, std::string_view bytes);
    int send_until_full(WriteSupervisor& supervisor);
    bool may_block();

    size_t flush_size_ = kUnbuffered;
    size_t sent_ = 0;  // How much of the buffer is written. A flush that waits may be overtaken by another.
    std::optional<bool> may_block_;
    bool has_been_full_ = false;
    Courier* courier_ = nullptr;
    std::unique_ptr<Courier::Parcel> parcel_;
    std::unique_ptr<Packer> packer_;
    std::function<FileDescriptor()> reopen_;
    FileDescriptor file_;
    std::string name_;
};

}  // namespace jitawk
