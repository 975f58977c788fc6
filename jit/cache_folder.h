// The folder of compiled code. What is in it will be run, so it is used only if nobody but the effective user can
// have written it. Nothing here reports a failure: a run is the same without its cache.
#pragma once

#include <optional>
#include <string>

#include "runtime/support/file.h"

namespace jitawk {

// 128 bits, as 32 letters and digits.
std::string digest(std::string_view bytes);

class CacheFolder {
public:
    static constexpr uint64_t kMostBytes = 100'000'000;

    // As the environment names it. Empty if the cache is turned off, or the process is set-id.
    static std::optional<CacheFolder> find();

    // What was written under this name, if it is still whole.
    std::optional<std::string> read(const std::string& name) const;
    // All at once, by renaming. Then removes the least recently used files, if they are too many.
    void write(const std::string& name, std::string_view contents) const;
    void remove(const std::string& name) const;
    // Open while this process and its children alone have the file's lock.
    FileDescriptor lock(const std::string& name) const;

private:
    explicit CacheFolder(std::string parent) : parent_(std::move(parent)) {}

    // Each use opens it again, so the program keeps all its descriptors.
    FileDescriptor open_folder() const;
    FileDescriptor open_entry(const std::string& name, int access_mode) const;
    void create() const;

    std::string parent_;
};

}  // namespace jitawk
