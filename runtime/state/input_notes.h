// What reading a table or JSON has to say at the end. A chunk or a part takes its own notes, which are added up in
// input order.
#pragma once

#include <optional>
#include <vector>

#include "runtime/program/options.h"
#include "runtime/support/messages.h"

namespace jitawk {

struct RowCount {
    // `line` counts from after `lines_before`.
    void add(const RowCount& later, uint64_t lines_before);

    uint64_t count = 0;
    std::string file = {};  // With `line`, where the first is.
    uint64_t line = 0;
};

struct InputNotes {
    void add(const InputNotes& later, uint64_t lines_before);
    // Only what it says of @(name), for rows that have been counted already.
    void add_names(const InputNotes& later);
    void report(const RunOptions& options, const Messages& messages) const;

    RowCount short_rows = {};
    RowCount bad_rows = {};
    std::string rejected = {};  // For --rejects, unless it is written already.
    // The names in @"name" that no JSON record had. Nothing if there was no record.
    std::optional<std::vector<std::string>> unseen_members = {};
    std::string first_missed_name = {};  // That @(name) did not find. It counts only if that never found any.
    bool has_found_name = false;
};

}  // namespace jitawk
