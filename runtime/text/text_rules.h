#pragma once

#include "runtime/support/messages.h"
#include "runtime/support/reporter.h"
#include "runtime/support/scan.h"
#include "runtime/text/encoding.h"

namespace jitawk {

// What any code that reads text needs from its thread.
struct TextRules {
    Reporter& reporter;
    const Messages& messages;
    const Scanner& scanner;
    Encoding encoding = Encoding::Bytes;
    bool ignores_case = false;
};

}  // namespace jitawk
