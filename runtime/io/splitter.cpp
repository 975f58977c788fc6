#include "runtime/io/splitter.h"

#include "runtime/io/csv.h"
#include "runtime/support/strings.h"

namespace jitawk {
namespace {

void split_characters(std::string_view text, Encoding encoding, uint32_t wanted, Bounds& fields) {
    for (size_t start = 0; start < text.size() && fields.size() < wanted;) {
        const size_t end = start + decode(text.substr(start), encoding).size;
        fields.add(std::exchange(start, end), end);
    }
}

void split_widths(std::string_view text, Encoding encoding, std::span<const FieldWidth> widths, Bounds& fields) {
    size_t position = 0;
    const auto advance = [&](size_t count) {
        const std::string_view rest = text.substr(position);
        return position += encoding == Encoding::Bytes ? std::min(count, rest.size()) : skip_characters(rest, count);
    };
    for (const FieldWidth& field : widths) {
        if (position == text.size()) return;
        const size_t begin = advance(field.skip);
        fields.add(begin, advance(field.width));
    }
}

// For --trim. In CSV a quote may follow the blanks, and keeps those within it.
[[gnu::noinline]] Splitter::Result split_trimmed(Splitter splitter, const TextRules& rules, std::string_view text,
                                                 uint32_t wanted, Bounds& fields, Buffer& rewritten) {
    if (splitter.untrimmed == Splitter::Mode::Csv && contains(text, '"')) {
        split_csv_plainly(text, {splitter.byte, splitter.is_lenient, true}, fields, rewritten);
        return {rewritten.data(), true};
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

}  // namespace

Splitter::Result Splitter::split(const TextRules& rules, std::string_view text, uint32_t wanted, Bounds& fields,
                                 Buffer& rewritten) const {
    const Scanner& scanner = rules.scanner;
    fields.clear();
    if (text.empty()) return {text.data(), true};
    const auto scan = [&](auto kernel) { return Result{text.data(), fields.fill(wanted, kernel).is_complete}; };
    switch (mode) {
    case Mode::Blanks:
        return scan([&](uint32_t limit, uint32_t* bounds) { return scanner.split_blanks(text, limit, bounds); });
    case Mode::Byte:
        return scan([&](uint32_t limit, uint32_t* bounds) { return scanner.split_byte(text, byte, limit, bounds); });
    case Mode::Csv: return split_csv(scanner, text, *this, wanted, fields, rewritten);
    case Mode::Trimmed: return split_trimmed(*this, rules, text, wanted, fields, rewritten);
    case Mode::Characters: split_characters(text, rules.encoding, wanted, fields); break;
    case Mode::Widths:
        split_widths(text, rules.encoding, widths.first(std::min<size_t>(widths.size(), wanted)), fields);
        break;
    case Mode::Pattern: regex->matcher(rules.ignores_case).find_all(text, {wanted}, fields); break;
    case Mode::Separator: return {text.data(), regex->matcher(rules.ignores_case).find_gaps(text, wanted, fields)};
    }
    return {text.data(), fields.size() < wanted};
}

std::vector<std::string> Splitter::split_into_strings(const TextRules& rules, std::string_view padded_text) const {
    Bounds fields;
    Buffer rewritten;
    const char* text = split(rules, padded_text, Bounds::kAll, fields, rewritten).text;
    std::vector<std::string> strings(fields.size());
    for (size_t index = 0; index < strings.size(); ++index) strings[index] = fields.piece(text, index);
    return strings;
}

}  // namespace jitawk
