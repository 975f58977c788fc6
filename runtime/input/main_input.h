// The records that the main rules and a plain getline see: ARGV's files, one after another.
#pragma once

#include <span>

#include "runtime/array/array.h"
#include "runtime/input/header.h"
#include "runtime/input/open_input.h"
#include "runtime/input/progress.h"

namespace jitawk {

class Dispatcher;
enum class Phase : uint8_t;

class MainInput {
public:
    explicit MainInput(Context& context);
    MainInput(const MainInput&) = delete;
    MainInput& operator=(const MainInput&) = delete;
    ~MainInput();

    void set_operands(std::span<const std::string> operands);

    // For the main loop, once the window is empty: sets $0 and refills the window. Worker threads
    // may handle many records first. False at the end of the input, and when a BEGINFILE or
    // ENDFILE rule exits.
    bool next_record();
    // For getline. Counts the record, but does not set $0.
    std::optional<std::string_view> read_record();
    // Fails if, in sandbox mode, the program has added a file to ARGV.
    void check_sandbox();
    void skip_file();
    void forget_index();
    void finish();

    const std::string& file_name() const { return file_name_; }
    const OpenedInput& file() const { return file_; }
    uint64_t bytes_read() const { return finished_bytes_ + reader.offset(); }
    void show_progress();

    RecordReader reader;
    TableHeader header;

private:
    std::optional<std::string> next_operand();
    bool open_next_file();
    void open_file(const std::string& name);
    void close_file();
    void run_file_rule(uint32_t unit, Phase phase);
    void start_progress();

    Context& context_;
    Owned own_arguments_;  // ARGV, if the program does not mention it.
    Array* arguments_ = nullptr;
    std::vector<std::string> original_operands_;
    int64_t next_index_ = 1;
    bool has_seen_file_ = false;
    bool is_finished_ = false;
    std::string file_name_;
    OpenedInput file_;
    uint64_t finished_bytes_ = 0;
    uint64_t finished_file_bytes_ = 0;
    std::optional<Progress> progress_;
    std::unique_ptr<Dispatcher> dispatcher_;
};

}  // namespace jitawk
