// Both escape layers, in every dialect.
#include "runtime/text/escapes.h"

#include "runtime/text/replacement.h"
#include "test/fuzz/fuzz.h"

void jitawk::fuzz::test_one(std::string_view input) {
    for (const Dialect& dialect : kDialects) {
        require(decode_string(input, dialect, Encoding::Utf8).text.size() <= input.size());
        require(decode_regex(input, dialect, Encoding::Bytes).text.size() <= input.size());
        require(decode_string(spell_portably(input), dialect, Encoding::Utf8).text == input);
    }
    for (const SubRules& rules : kSubRules) describe_replacement(input, rules);
    describe_replacement(input, kGensubRules);
}
