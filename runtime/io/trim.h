// --trim: fields without the blanks around them.
#pragma once

#include "runtime/io/splitter.h"

namespace jitawk {

// As Splitter::split(), for Mode::Trimmed. In CSV a quote may follow the blanks, and keeps those within it.
Splitter::Result split_trimmed(Splitter splitter, const TextRules& rules, std::string_view text, uint32_t wanted,
                               Bounds& fields, Buffer& rewritten);

}  // namespace jitawk
