#include "runtime/io/trim.h"

#include "runtime/io/csv.h"
#include "runtime/support/strings.h"

namespace jitawk {

Splitter::Result split_trimmed(Splitter splitter, const TextRules& rules, std::string_view text, uint32_t wanted,
                               Bounds& fields, Buffer& rewritten) {
    if (splitter.untrimmed == Splitter::Mode::Csv && contains(text, '"')) {
        const bool has_stray_quote = split_csv_trimmed(text, splitter.byte, fields, rewritten);
        return {rewritten.data(), true, has_stray_quote};
    }
    splitter.mode = splitter.untrimmed;
    const Splitter::Result result = splitter.split(rules, text, wanted, fields, rewritten);
    for (size_t index = 0; index < fields.size(); ++index) {
        const std::string_view field = trim_blanks(fields.piece(result.text, index));
        const auto begin = static_cast<size_t>(field.data() - result.text);
        fields.set(index, begin, begin + field.size());
    }
    return result;
}

}  // namespace jitawk
