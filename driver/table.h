#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "runtime/text/encoding.h"

namespace jitawk {

using TableRow = std::vector<std::string>;

// Aligned columns, two spaces apart.
inline std::string format_table(const std::vector<TableRow>& rows, std::string_view indent = "") {
    const auto width_of = [](const std::string& cell) {
        return cell.size() - static_cast<size_t>(std::ranges::count_if(cell, is_continuation));
    };
    std::vector<size_t> widths;
    for (const TableRow& row : rows) {
        widths.resize(std::max(widths.size(), row.size()));
        for (size_t column = 0; column < row.size(); ++column)
            widths[column] = std::max(widths[column], width_of(row[column]));
    }
    std::string text;
    for (const TableRow& row : rows) {
        text += indent;
        for (size_t column = 0; column < row.size(); ++column)
            text += row[column] + std::string(widths[column] - width_of(row[column]) + 2, ' ');
        text.resize(text.find_last_not_of(' ') + 1);
        text += '\n';
    }
    return text;
}

}  // namespace jitawk
