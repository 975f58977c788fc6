// The records that the main rules and a plain getline see: ARGV's files, one after another.
#pragma once

#include <span>

#include "runtime/io/open_input.h"
#include "runtime/io/progress.h"
#include "runtime/state/header.h"
#include "runtime/state/input_notes.h"
#include "runtime/value/array.h"

namespace jitawk {

struct FileOperand {
    std::string name;
    int64_t index;  // In ARGV.
};

// What a job in parts (docs/parts.md) gives the main input to read, in place of ARGV's files.
struct FedInput {
    std::string name;
    OpenedInput input;  // With its decoding.
    bool has_header = false;
    int64_t records_before = 0;  // In its file.
    std::string title = name;    // For messages, which count its records and lines from one.
    uint64_t first_byte = 0;     // Of a range, in its file.
    bool is_whole_file = true;
};

// May take stretches of the main input away from its reader, for other threads. This one takes none.
class InputSharer {
public:
    virtual ~InputSharer() = default;
    virtual void start_file() {}
    // Called by the main loop when its window is empty.
    virtual void take_turn() {}
    // Likewise between two files. It may go through many, and leave one open.
    virtual void take_files() {}
};

class MainInput {
public:
    static constexpr int64_t kNoRecord = -1;

    explicit MainInput(Context& context);
    MainInput(const MainInput&) = delete;
    MainInput& operator=(const MainInput&) = delete;
    ~MainInput();

    void start(std::span<const std::string> operands, std::unique_ptr<InputSharer> sharer);

    // For the main loop, once the window is empty: sets $0 and refills the window. Worker threads
    // may handle many records first. False at the end of the input, and when a BEGINFILE or
    // ENDFILE rule exits.
    bool next_record();
    // For getline, likewise. Counts the record, but does not set $0.
    std::optional<std::string_view> read_record();
    // Fails if, in sandbox mode, the program has added a file to ARGV.
    void check_sandbox();
    // The first call empties the file of --rejects, so it waits until BEGIN has had its chance to add inputs.
    void write_rejected();
    void skip_file();
    void give_back_standard_input();
    void finish();

    // The next files that other threads may open early, up to an assignment or a special file. is_next() says whether
    // one of those is still next in ARGV, and would still have the encoding and the header that were assumed.
    std::vector<FileOperand> plain_files_ahead(size_t most);
    bool is_next(const FileOperand& operand);
    // Goes on to a file that the sharer has opened and reads.
    void pass_to(const FileOperand& operand, OpenedInput file);

    // Reads `fed` in place of the current file. A getline past its end is fatal: the next record may be another part's.
    void feed(FedInput fed);
    void stop_feeding();
    void expect_bytes(uint64_t total) { total_bytes_ = total; }

    // Where the last record is, for the end of a message. Empty if there is none.
    std::string describe_place(bool is_fatal);
    // These three are about the line that the reader has just given. The first fails with "file:line:message".
    [[noreturn]] void fail_at_line(const std::string& message);
    void count_row(RowCount& rows);
    // Does as --bad-rows says, and returns whether the row is a record.
    bool meet_bad_row(std::string_view row, const std::string& message);
    // False for a part that has only some of it.
    bool has_whole_file() const { return is_whole_file_; }
    // A worker's, for the chunk that comes next; or those of all the parts.
    void add_notes(const InputNotes& later);
    InputNotes take_notes();
    uint64_t lines_in_closed_file() const { return lines_in_closed_file_; }

    const std::string& file_name() const { return file_name_; }
    std::string title() const { return file_name_ == "-" ? "standard input" : file_name_; }
    const OpenedInput& file() const { return file_; }
    uint64_t bytes_read() const { return finished_bytes_ + reader.offset(); }
    // How many bytes of text the finished files gave for each of their own.
    double expansion() const {
        return static_cast<double>(finished_bytes_) / static_cast<double>(finished_file_bytes_ + 1);
    }
    void report_progress();
    // Threads are starting on that much, and will report nothing until some is committed.
    void expect_work(uint64_t bytes);

    RecordReader reader;
    TableHeader header;
    InputNotes notes;
    // The Context::records_read() of the last row with another width than its header's.
    int64_t uneven_record = kNoRecord;

private:
    void check_sandbox(const std::string& operand) const;
    // Empty if there is none, or ARGC leaves it out.
    std::string operand_at(int64_t index);
    bool is_assignment(const std::string& operand) const;
    std::optional<std::string> next_operand();
    void begin_file(const std::string& name);
    void count_finished_file();
    std::pair<std::string, uint64_t> locate_last_record(bool is_fatal);
    void protect_inputs_from_rejects();
    std::optional<std::string_view> read_from_file();
    bool open_next_file();
    void open_file(const std::string& name);
    void close_file();
    // Of the files on the command line; zero if that is not known.
    uint64_t total_bytes();
    uint64_t bytes_alike();

    Context& context_;
    Owned own_arguments_;  // ARGV, if the program does not mention it.
    Array* arguments_ = nullptr;
    std::vector<std::string> original_operands_;  // Sorted, in the sandbox.
    int64_t next_index_ = 1;
    bool has_seen_file_ = false;
    bool is_fed_ = false;
    int64_t records_before_ = 0;
    std::string file_name_;
    OpenedInput file_;
    bool is_whole_file_ = true;
    uint64_t first_byte_ = 0;
    std::optional<uint64_t> lines_before_first_byte_;
    uint64_t lines_in_closed_file_ = 0;
    uint64_t finished_bytes_ = 0;
    uint64_t finished_file_bytes_ = 0;
    uint64_t next_report_at_ = 0;
    std::optional<uint64_t> total_bytes_;
    std::optional<Progress> progress_;
    std::unique_ptr<InputSharer> sharer_;
};

}  // namespace jitawk
