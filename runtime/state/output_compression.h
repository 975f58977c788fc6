// Which outputs are compressed, and with how much memory.
#pragma once

#include <map>

#include "runtime/io/output.h"
#include "runtime/program/options.h"

namespace jitawk {

class OutputCompression {
public:
    explicit OutputCompression(const RunOptions& options) : options_(options) {}

    // Null if it is plain. The name is a file's, or empty for standard output.
    const Compression* format_of(std::string_view name) const;
    // Why that file cannot be written in the format that its name promises. Empty if it can.
    std::string find_obstacle(const std::string& name, bool appends);
    // For an output that was just opened.
    void apply(Output& output, std::string_view name);
    // This thread's.
    const std::shared_ptr<Compressor>& compressor_for(const Compression& format);

    // A command's own output would spoil a compressed standard output. So it writes to this temporary file, and
    // what it has written is passed on when it ends. Negative on failure.
    int descriptor_for_commands();
    void pass_on_from_commands(Output& standard_output, WriteSupervisor& supervisor);

private:
    const RunOptions& options_;
    std::map<const Compression*, std::shared_ptr<Compressor>> compressors_;
    std::vector<std::weak_ptr<Compressor>> own_compressors_;  // Of the open outputs that have one to themselves.
    FileDescriptor spool_;
    off_t spool_offset_ = 0;
};

}  // namespace jitawk
