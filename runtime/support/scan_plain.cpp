#include <algorithm>

#include "runtime/support/scan.h"
#include "runtime/support/scan_classes.h"
#include "runtime/support/strings.h"

namespace jitawk {
namespace {

size_t index_byte(std::string_view text, char byte, uint32_t base, uint32_t* offsets) {
    size_t count = 0;
    for (uint32_t index = 0; index < text.size(); ++index) {
        if (text[index] == byte) offsets[count++] = base + index;
    }
    return count;
}

size_t index_csv_records(std::string_view text, const CsvSyntax& syntax, Quoting& quoting, uint32_t base,
                         uint32_t* offsets) {
    size_t count = 0;
    for (uint32_t index = 0; index < text.size(); ++index) {
        if (quoting.take(text[index], syntax)) offsets[count++] = base + index;
    }
    return count;
}

template <typename IsMember>
ScanResult list_runs(std::string_view text, IsMember is_member, uint32_t limit, uint32_t* bounds) {
    uint32_t count = 0;
    uint32_t index = 0;
    while (true) {
        while (index < text.size() && !is_member(text[index])) ++index;
        if (index == text.size()) return {count, true, false};
        if (count >= limit) return {count, false, false};
        *bounds++ = index;
        while (index < text.size() && is_member(text[index])) ++index;
        *bounds++ = index;
        ++count;
    }
}

template <typename IsSeparator>
ScanResult list_separated(std::string_view text, IsSeparator is_separator, uint32_t limit, uint32_t* bounds) {
    uint32_t count = 0;
    uint32_t index = 0;
    while (count < limit || count == 0) {
        *bounds++ = index;
        while (index < text.size() && !is_separator(text[index])) ++index;
        *bounds++ = index;
        ++count;
        if (index++ == text.size()) return {count, true, false};
    }
    return {count, false, false};
}

ScanResult split_blanks(std::string_view text, uint32_t limit, uint32_t* bounds) {
    return list_runs(text, [](char byte) { return byte != ' ' && byte != '\t' && byte != '\n'; }, limit, bounds);
}

ScanResult split_byte(std::string_view text, char separator, uint32_t limit, uint32_t* bounds) {
    return list_separated(text, [=](char byte) { return byte == separator; }, limit, bounds);
}

ScanResult split_csv(std::string_view text, char separator, uint32_t limit, uint32_t* bounds) {
    size_t quotes = 0;
    const auto is_separator = [&](char byte) {
        if (byte == '"') ++quotes;
        return byte == separator && quotes % 2 == 0;
    };
    ScanResult result = list_separated(text, is_separator, limit, bounds);
    result.needs_care = quotes > 0;
    return result;
}

size_t find_non_ascii(std::string_view text) {
    return static_cast<size_t>(std::find_if_not(text.begin(), text.end(), is_ascii) - text.begin());
}

size_t count_byte(std::string_view text, char byte) {
    return static_cast<size_t>(std::count(text.begin(), text.end(), byte));
}

constexpr Scanner kPlain{"plain",    kPlainClassScanner, index_byte,     index_csv_records, split_blanks,
                         split_byte, split_csv,          find_non_ascii, count_byte};

}  // namespace

const Scanner& plain_scanner() { return kPlain; }

}  // namespace jitawk
