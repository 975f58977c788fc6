// How the parts' pieces join up into files, and what comes before each.
#pragma once

#include "runtime/partial/state.h"

namespace jitawk {

struct Layout {
    struct File {
        std::string name;
        uint64_t records_before = 0;
        std::string header = {};
        uint64_t records = 0;
        std::vector<std::string> lead = {};
        HeaderStyle style = {};
        uint64_t lines = 0;
    };
    struct Place {
        size_t file;
        uint64_t records_before;  // In that file.
        bool begins_file;
        bool begins_in_quotes;
    };

    // Adds the job's next piece.
    Fault add(const Piece& piece);
    // After the last.
    Fault check_end() const;

    uint64_t records() const { return files.empty() ? 0 : files.back().records_before + files.back().records; }

    std::vector<File> files;
    std::vector<Place> places;  // By piece.
    InputNotes notes;

private:
    Fault find_gap(const Piece& piece) const;
    bool is_range_open() const { return last_.form == Piece::Form::Range && last_.end < last_.file_size; }
    bool goes_on(const Piece& piece) const;

    Piece last_;  // Without its text.
    bool is_in_quotes_ = false;
    bool has_names_ = false;
};

}  // namespace jitawk
