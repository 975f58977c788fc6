#pragma once

#include <string>

#include "runtime/support/file.h"

namespace jitawk {

class Context;

// Sends standard output to a new file, which replaces the original in one rename.
//
// The new file has no name until it is complete, so no error or signal leaves anything behind.
// Where the file system cannot do that, it has a temporary name; the original is still whole.
class InPlaceEdit {
public:
    // Starts Context::in_place_edit, or warns why it cannot.
    static bool begin(Context& context, const std::string& path, const std::string& backup_suffix);
    void commit(Context& context);
    void discard(Context& context);

private:
    void give_temporary_name(Context& context, int descriptor);

    std::string path_;
    std::string backup_suffix_;
    std::string temporary_path_;
    FileDescriptor file_;
    FileDescriptor real_output_;
};

}  // namespace jitawk
