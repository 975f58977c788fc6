#pragma once

#include "runtime/text/format.h"

namespace jitawk {

// The parsed value of CONVFMT or OFMT.
struct NumberFormat {
    explicit NumberFormat(std::string_view text) : format(parse_format(text)), is_default(text == "%.6g") {}

    Format format;
    bool is_default;
};

}  // namespace jitawk
