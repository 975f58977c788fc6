// Opens what a part has of a file.
#pragma once

#include "runtime/partial/state.h"

namespace jitawk {

// Where a range really begins or ends: with the first record from its offset on, and then `extra_records` later.
struct Cut {
    bool is_in_quotes = false;  // At that offset.
    uint64_t extra_records = 0;
};

// From the operands and options; only where they lie is filled in.
std::vector<Piece> list_pieces(Context& context, std::span<const std::string> operands);

// Settings by which other steps can tell whether the piece's file has changed. None for a stream or a pipe.
std::vector<Setting> stamp_file(Context& context, const Piece& piece);

// For Piece::crosses_quote.
std::array<bool, 2> follow_quotes(Context& context, const Piece& piece);

// With its decoding, and for a range where it really begins. A file that can be read only from its start is all in the
// range that has its first byte.
OpenedInput open_piece(Context& context, const Piece& piece, Cut begin, Cut end, uint64_t& first_byte);

OpenedInput open_text(std::string_view decoded_text);

}  // namespace jitawk
