#pragma once

#include <span>

#include "runtime/parallel/chunk.h"
#include "runtime/parallel/ranges.h"

namespace jitawk {

// Borrows the main input and deals it out in chunks.
class ChunkSupply {
public:
    virtual ~ChunkSupply() = default;

    // `search` is the calling thread's, or null if RS is one byte.
    //
    // Called by one thread at a time, in chunk order. False once there is no more, or none for now.
    virtual bool claim(Chunk& chunk, const SeparatorSearch* search) = 0;
    // The rest of the work, which runs on many threads at once. False if the chunk is for the serial run.
    virtual bool load(Chunk& chunk, const SeparatorSearch* search) = 0;
    // Called by the main thread before it commits a chunk. False if it may not.
    virtual bool accept(const Chunk& chunk) = 0;
    // Whether give_back() needs the text of the chunks that were not accepted.
    virtual bool needs_text() const { return false; }
    // Returns the input to the reader, with the text that was claimed but not used.
    virtual void give_back(Buffer unused) = 0;
};

// For the rest of the open file. Its last line is in no chunk, so the serial run sets $0 for END.
std::unique_ptr<ChunkSupply> make_chunk_supply(Context& context, Cutting cutting, size_t chunk_bytes);

// `group` is how many records the main rules take at a time.
Cutting choose_cutting(const Context& context, size_t group);

// Notes how far the file is used. False if the chunk does not begin where the one before it ended.
bool follow_on(const Chunk& chunk, uint64_t& used_end);

// Finds the records in the run that was read into a chunk. False if the chunk is for the serial run.
bool take_run(Chunk& chunk, std::optional<Ranges::Run> run, const RecordSeparator& separator,
              const SeparatorSearch* search, const TextRules& rules);

}  // namespace jitawk
