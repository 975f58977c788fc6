#pragma once

#include "runtime/parallel/chunk_supply.h"
#include "runtime/state/main_input.h"

namespace jitawk {

// For the files that come next, while none is open: one stream of chunks, up to the first file that only the serial
// run can open.
std::unique_ptr<ChunkSupply> make_operand_supply(Context& context, std::vector<FileOperand> files, Cutting cutting,
                                                 size_t chunk_bytes);

}  // namespace jitawk
