#pragma once

#include "driver/command_line.h"

namespace jitawk {

// A file that an option names for jitawk's own output. It is opened before the work, so that a mistake shows at once.
// `-` is standard output. Each method returns a message if it fails.
class ReportFile {
public:
    // With `keeps_contents` it is for update(), and otherwise for write().
    OptionError open(std::string_view option, const std::string& path, const CommandLine& command,
                     const Sources& sources, bool keeps_contents = false);
    bool is_open() const { return file_.is_open(); }

    // Both close it.
    OptionError write(std::string_view text);
    // Several runs may do this at once. `change` gives a message if the contents are not what it expects.
    OptionError update(const std::function<OptionError(std::string& contents)>& change);

private:
    OptionError describe(int error) const;

    std::string_view option_;
    std::string path_;
    FileDescriptor file_;
    bool is_regular_ = false;
};

}  // namespace jitawk
