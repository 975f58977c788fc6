// The files and commands that a program has open, by name.
#pragma once

#include <set>

#include "runtime/io/open_input.h"
#include "runtime/io/output.h"
#include "runtime/io/process.h"
#include "runtime/io/record_reader.h"
#include "runtime/state/held_output.h"
#include "runtime/state/output_compression.h"

namespace jitawk {

class Context;

enum class Redirection : uint8_t { Write, Append, ToCommand, FromFile, FromCommand, Coprocess };

bool is_standard_input(std::string_view name);
bool is_standard_output(Redirection how, std::string_view name);

class Streams {
public:
    enum class Ends : uint8_t { Both, To, From };

    explicit Streams(Context& context);
    Streams(const Streams&) = delete;
    Streams& operator=(const Streams&) = delete;
    ~Streams();

    // Opens the stream if need be.
    Output& output(Redirection how, std::string_view name);
    bool is_open(Redirection how, std::string_view name);
    // Returns what getline does, and leaves the record in WorkingStorage::line_read. Damaged input is fatal unless the
    // program `sees_failure`: that is, can tell a failure from the end of the input.
    int read(Redirection how, std::string_view name, bool sees_failure);
    // Of the stream that was just read.
    std::string_view last_name() const;

    // As the built-in functions return.
    int close(std::string_view name, Ends ends);
    int flush(std::string_view name);
    bool flush_all() { return held.flush_all(); }

    void flush_quietly();
    bool close_all();

    // Closes an idle output file if descriptors run out. On failure errno says why.
    FileDescriptor open_descriptor(const std::string& path, int flags);
    // Opens a file, "-" or /dev/stdin. Then add_decoding() must follow, before it is read.
    OpenedInput open_input(const std::string& name);
    void add_decoding(OpenedInput& input, const std::string& name, bool is_main_input);
    Decoding main_decoding(bool is_own_text) const;
    // Whether this run has written files, which are then in UTF-8 whatever --encoding says.
    bool has_own_texts() const { return !own_files_.empty(); }
    // Whether any file or command is open for writing.
    bool has_outputs();
    // Call before the working folder changes, so that an idle output file can still be opened again.
    void fix_paths();
    // Applies PROCINFO's READ_TIMEOUT.
    void update_timeout(std::string_view name, FileSource& file);

    HeldOutput held;
    OutputCompression compression;
    // Set by a job in parts, which repeats BEGIN: only a coprocess is printed to, and system() does nothing.
    bool is_muted = false;

private:
    struct Stream;
    using Table = StringMap<std::unique_ptr<Stream>>;

    Table& table_for(Redirection how);
    Stream* find(Redirection how, std::string_view name);
    Output* find_standard(Redirection how, std::string_view name);
    Stream* open(Redirection how, const std::string& name);
    FileDescriptor open_for_writing(Stream& stream, int flags);
    bool open_file(Stream& stream, int flags);
    std::optional<std::string> read_first_line(const std::string& name);
    bool open_command(Stream& stream);
    void open_pipe_to(Stream& stream, Pipe pipe);
    bool open_for_getline(Stream& stream);
    bool attach_input(Stream& stream, OpenedInput input);
    Decoding decoding(bool is_own_text) const;
    bool is_own_text(const OpenedInput& input) const;
    bool free_a_descriptor();
    FileDescriptor below_reserve(FileDescriptor file);  // The top few descriptors are left for libraries.
    std::optional<Pipe> open_pipe(bool is_terminal);
    template <typename Attempt>
    auto with_descriptors(Attempt attempt);
    Output& report_unusable(std::string_view name, std::string_view problem, int error);
    int report_read_error(Stream& stream, bool sees_failure);
    int finish(Stream& stream);
    std::vector<Stream*> newest_first();

    Context& context_;
    const RecordSeparator lines_;        // Under --jsonl and --json, getline reads other files by lines.
    Courier courier_;                    // Buffers the output to commands.
    std::array<Table, 5> tables_;        // By Redirection; Write and Append share the first.
    std::set<FileIdentity> own_files_;   // Under --encoding, those that this run has written.
    int first_reserved_descriptor_ = 0;  // Zero until it is needed.
    std::vector<Stream*> open_files_;    // Those whose descriptors can be given up and opened again.
    Stream* last_used_ = nullptr;
    uint64_t clock_ = 0;
    std::vector<std::string> standard_names_;  // Those like /dev/stderr that count as open.
    Output standard_error_;
    Output discarded_;
};

}  // namespace jitawk
