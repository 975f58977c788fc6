#include "driver/explain.h"
#include "driver/table.h"

namespace jitawk {
namespace {

// A control character is shown as ^A, since a backslash would be mistaken for a real one.
std::string visible(std::string_view text) {
    std::string shown;
    for (const char byte : text)
        shown += is_ascii(byte) && (byte < ' ' || byte == 0x7f) ? concat('^', static_cast<char>(byte ^ 0x40))
                                                                : std::string{byte};
    return shown;
}

TableRow explain_row(std::string label, std::string_view typed, const Dialect& dialect, const SubRules& rules,
                     Encoding encoding) {
    const Decoded decoded = decode_string(typed, dialect, encoding);
    if (std::ranges::any_of(decoded.problems, &Decoded::Problem::is_error))
        return {std::move(label), visible(typed), "(an error)"};
    return {std::move(label), visible(typed), visible(decoded.text), visible(describe_replacement(decoded.text, rules)),
            decoded.problems.empty() ? "" : "with a warning"};
}

}  // namespace

std::string explain_escapes(std::string_view typed, Encoding encoding) {
    std::vector<TableRow> rows{{"with", "you type", "it sees", "it generates"}};
    for (const Dialect& dialect : kDialects) {
        rows.push_back(explain_row(concat("--escapes=", dialect.name), typed, dialect,
                                   *find_named(kSubRules, dialect.sub_rules), encoding));
    }
    for (const SubRules& rules : kSubRules)
        rows.push_back(explain_row(concat("--sub-rules=", rules.name), typed, kDialects.front(), rules, encoding));
    rows.push_back(explain_row("gensub", typed, kDialects.front(), kGensubRules, encoding));
    return format_table(rows);
}

}  // namespace jitawk
