// The input is a printf format, and its first bytes are also the number to print.
#include "runtime/text/format.h"

#include "test/fuzz/fuzz.h"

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
    }
}
