// The files and commands that a program has open, by name.
#pragma once

#include "runtime/input/open_input.h"
#include "runtime/input/record_reader.h"
#include "runtime/output/output.h"

namespace jitawk {

enum class Redirection : uint8_t { Write, Append, ToCommand, FromFile, FromCommand, Coprocess };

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
    // As getline returns. The record is left in Context::line_read.
    int read(Redirection how, std::string_view name);

    // As the built-in functions return.
    int close(std::string_view name, Ends ends);
    int flush(std::string_view name);
    bool flush_all();

    void flush_quietly();
    bool close_all();

    // Closes an idle output file if descriptors run out. On failure errno says why.
    FileDescriptor open_descriptor(const std::string& path, int flags);

private:
    struct Stream;
    using Table = StringMap<std::unique_ptr<Stream>>;

    Table& table_for(Redirection how);
    Stream* find(Redirection how, std::string_view name);
    Output* find_standard(Redirection how, std::string_view name);
    Stream* open(Redirection how, const std::string& name);
    bool open_file(Stream& stream, int flags);
    bool open_command(Stream& stream);
    bool attach_input(Stream& stream, OpenedInput input);
    bool free_a_descriptor();
    template <typename Attempt>
    auto with_descriptors(Attempt attempt);
    Output& report_unusable(std::string_view name, std::string_view problem, int error);
    static int close_output(Stream& stream);
    int finish(Stream& stream);
    std::vector<Stream*> newest_first();

    Context& context_;
    std::array<Table, 5> tables_;
    std::vector<Stream*> open_files_;  // Those whose descriptors can be given up and opened again.
    Stream* last_used_ = nullptr;
    uint64_t clock_ = 0;
    std::vector<std::string> standard_names_;  // Those like /dev/stderr that count as open.
    Output standard_error_;
    Output discarded_;
};

}  // namespace jitawk
