#pragma once

#include "runtime/partial/job.h"

namespace jitawk {

// The file of --lines, if there is one. A step that shares it with another loses lines, and so must fail: at once if
// the two run together, and otherwise in the merge, by their settings.
class LinesFile {
public:
    // Opens it, but leaves what it holds.
    explicit LinesFile(const Job& job);

    // Empties it, and sends the output there.
    void start(Output& output);
    void finish(Output& output);
    // For what it held before start() and after finish().
    const std::vector<Setting>& settings() const { return settings_; }

private:
    void require(bool succeeded) const;
    void note_contents();

    const Job& job_;
    const std::string& name_;
    FileDescriptor file_;
    bool is_regular_ = false;
    std::vector<Setting> settings_;
};

}  // namespace jitawk
