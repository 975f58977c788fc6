// Laying a program out keeps its tree and its comments, and doing so again changes nothing.
#include "frontend/layout.h"

#include "test/fuzz/fuzz.h"

void jitawk::fuzz::test_one(std::string_view input) {
    if (input.find("include") != std::string_view::npos) return;  // It would read files.
    const RunOptions options;
    const std::array typed{ProgramPart{ProgramPart::Origin::Text, std::string(input)}};
    const ParseResult before = parse(typed, options, Encoding::Utf8);
    if (before.has_error()) return;
    const std::array tidy{ProgramPart{ProgramPart::Origin::Text, lay_out(before.program, typed, options)}};
    const ParseResult after = parse(tidy, options, Encoding::Utf8);
    require(!after.has_error() && ast::dump(after.program) == ast::dump(before.program));
    require(std::ranges::count(tidy[0].value, '#') == std::ranges::count(input, '#'));
    require(lay_out(after.program, tidy, options) == tidy[0].value);
}
