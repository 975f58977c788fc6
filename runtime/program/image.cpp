#include "runtime/program/image.h"

#include <algorithm>

#include "runtime/support/strings.h"

namespace jitawk {

std::string ProgramImage::locate(uint32_t line) const {
    const auto after = std::ranges::upper_bound(sources, line, {}, &SourceName::first_line);
    const SourceName& source = *std::prev(after);
    return concat(source.name, ':', line - source.first_line + 1);
}

}  // namespace jitawk
