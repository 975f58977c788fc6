// Writes what the parts have printed, as the serial run would have: under one header, and in one order of columns.
#pragma once

#include "runtime/partial/state.h"

namespace jitawk {

class PrintedRows {
public:
    PrintedRows(Context& context, std::span<const State> states);

    // For the parts' --lines files, which cannot be restacked. Their header goes to standard output.
    void precede_lines();
    void write(const Printed& printed);

private:
    [[noreturn]] void refuse(const PartHeading& part) const;

    Context& context_;
    std::map<std::tuple<uint64_t, bool, std::string>, PartHeading> headings_;
};

}  // namespace jitawk
