#pragma once

#include <sys/stat.h>

#include <functional>
#include <string>

#include "runtime/support/file.h"

namespace jitawk {

class Context;

// Sends standard output to a new file, which replaces the original in one rename.
//
// The new file has no name until it is complete, so no error or signal leaves anything behind.
// Where the file system cannot do that, it has a temporary name; the original is still whole.
// The folder is held open, so the edit goes to the file that was read whatever the program does meanwhile.
class InPlaceEdit {
public:
    // Starts SerialState::in_place_edit, or warns why it cannot.
    static bool begin(Context& context, const std::string& path, const std::string& backup_suffix);
    // Replaces the original, unless the program is exiting with an error. This and discard() may destroy *this.
    void finish(Context& context);
    void discard(Context& context);
    // Puts the original's contents back, after an edit that was finished.
    void undo(Context& context);

    // Even if PROCINFO lets the program go on, the result is no longer complete.
    void note_failed_write(int error) { write_error_ = error; }

private:
    void require(Context& context, bool succeeded) const;
    void create_file(Context& context, const struct stat& original);
    // Tries names in the folder until `create` succeeds with one.
    void choose_temporary_name(Context& context, const std::function<bool(const char*)>& create);
    void give_file_a_name(Context& context);
    void commit(Context& context);
    void say_that_it_is_left(const Context& context) const;
    bool is_original_in_place() const;
    void check_original(Context& context) const;

    std::string path_;
    std::string name_;  // In the folder, as the next two are.
    std::string backup_name_;
    std::string temporary_name_;
    FileIdentity original_;  // Of the file that is to be replaced.
    int write_error_ = 0;
    FileDescriptor folder_;
    FileDescriptor file_;
    FileDescriptor real_output_;
    FileDescriptor replaced_;  // For undo().
};

}  // namespace jitawk
