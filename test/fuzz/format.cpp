// The input is a printf format, and its first bytes are also the number to print. Each conversion must give what the
// C library gives, wherever awk means the same by it.
#include "runtime/text/format.h"

#include <cmath>
#include <cstdio>
#include <optional>

#include "runtime/support/strings.h"
#include "test/fuzz/fuzz.h"

namespace jitawk::fuzz {
namespace {

std::string c_text(Conversion conversion, std::string_view size, auto argument) {
    const std::string format = concat(conversion.spell_flags(), "*.*", size, conversion.letter);
    std::string text(size_t{1} << 18, '\0');
    const int length =
        std::snprintf(text.data(), text.size(), format.c_str(), conversion.width, conversion.precision, argument);
    return text.substr(0, static_cast<size_t>(length));
}

// awk has its own spelling of infinity and NaN, its own rules for numbers that no integer holds, and counts characters.
std::optional<std::string> expected(Conversion conversion, double number, std::string_view text) {
    const auto is_plain = [](char byte) { return byte > 0; };
    if (conversion.takes_text())
        return std::ranges::all_of(text, is_plain) ? std::optional(c_text(conversion, "", std::string(text).c_str()))
                                                   : std::nullopt;
    if (conversion.letter == 'c')
        return number >= 0 && number < 128 ? std::optional(c_text(conversion, "", static_cast<int>(number)))
                                           : std::nullopt;
    if (!std::isfinite(number)) return std::nullopt;
    if (!contains("douxX", conversion.letter)) return c_text(conversion, "", number);
    if (std::fabs(number) >= 0x1p63 || (number != 0 && std::fabs(number) < 1)) return std::nullopt;
    return c_text(conversion, "ll", static_cast<long long>(number));
}

}  // namespace
}  // namespace jitawk::fuzz

void jitawk::fuzz::test_one(std::string_view input) {
    const double number = input.size() >= sizeof(double) ? load<double>(input.data()) : 1.5;
    const Format format = parse_format(input);
    for (const FormatPiece& piece : format.pieces) {
        const Conversion conversion = piece.conversion;
        if (!format.error.empty() || conversion.letter == 0 || !conversion.can_pack()) continue;
        Buffer output;
        if (conversion.takes_text()) {
            append_formatted_text(output, conversion, input, Encoding::Utf8);
        } else if (conversion.letter == 'c') {
            append_formatted_code(output, conversion, number, Encoding::Utf8);
        } else {
            append_formatted_number(output, Conversion::unpack(conversion.pack()), number);
        }
        require(output.size() >= static_cast<size_t>(conversion.width) &&
                static_cast<size_t>(piece.argument) < format.arguments_needed);
        const std::optional<std::string> wanted = expected(conversion, number, input);
        require(!wanted || *wanted == output.view());
    }
}
