#pragma once

#include "runtime/support/messages.h"
#include "runtime/support/reporter.h"
#include "runtime/support/scan.h"
#include "runtime/text/encoding.h"

namespace jitawk {

// What any code that reads text needs from its thread.
struct TextRules {
    // For a block of padded input, whose parts then need no test of their own.
    bool is_marked_ascii(std::string_view block) const {
        return marks_ascii && scanner.find_non_ascii(block) == block.size();
    }

    Reporter& reporter;
    const Messages& messages;
    const Scanner& scanner;
    Encoding encoding = Encoding::Bytes;
    bool ignores_case = false;
    bool marks_ascii = false;
};

}  // namespace jitawk
