#pragma once

#include <span>

#include "runtime/parallel/chunk.h"

namespace jitawk {

// Borrows the main input's source and deals it out in chunks.
//
// The last record of a file is never in a usable chunk, so the serial run always sets $0 for END.
class ChunkSupply {
public:
    virtual ~ChunkSupply() = default;

    // Called by one thread at a time, in chunk order. False once there is no more, or none for now.
    virtual bool claim(Chunk& chunk) = 0;
    // The rest of the work, which runs on many threads at once.
    virtual void load(Chunk& chunk) = 0;
    // Whether give_back() needs the text of the chunks.
    virtual bool needs_text() const = 0;
    // Returns the source to the reader, with all that was claimed but not used.
    virtual void give_back(uint64_t used_bytes, std::span<const std::string_view> unused) = 0;
};

std::unique_ptr<ChunkSupply> make_chunk_supply(Context& context, size_t chunk_bytes);

}  // namespace jitawk
