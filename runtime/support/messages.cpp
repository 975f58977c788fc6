#include "runtime/support/messages.h"

#include <unistd.h>

#include "runtime/support/file.h"
#include "runtime/support/strings.h"

namespace jitawk {

void Messages::print(std::string_view message) const {
    write_all(STDERR_FILENO, concat(program_name_, ": ", message, '\n'));
}

}  // namespace jitawk
