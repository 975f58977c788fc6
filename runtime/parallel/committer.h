#pragma once

#include <map>

#include "runtime/parallel/cell_map.h"
#include "runtime/parallel/chunk.h"
#include "runtime/parallel/log_mode.h"

namespace jitawk {

// Applies chunks' output and changes to the serial state, in input order.
class Committer {
public:
    Committer(Context& context, const LogModes& modes, size_t worker_count);

    // False if the chunk may meet an error, whose message must name the right record: if it writes to a stream that
    // is not open yet, or takes a scalar for an array.
    bool can_commit(const Chunk& chunk) const;
    void commit(Chunk& chunk);

private:
    Array* array_of(size_t target) const;
    Value operand_of(const Chunk& chunk, const LogEntry& entry);
    Text copy_once(std::string_view lasting);
    bool holds(Guard guard) const { return outcomes_[guard.target][guard.number] != 0; }
    void write_output(const Chunk& chunk);
    void replay(Chunk& chunk, size_t target);
    void replay_on_scalar(const Chunk& chunk, size_t target);
    template <typename Cells>
    void replay_on_array(const Chunk& chunk, size_t target, Cells& cells);
    void apply(const Chunk& chunk, size_t target, const LogEntry& entry, Value& cell);

    Context& context_;
    const ProgramImage& image_;
    const LogModes& modes_;
    // By worker, then by variable. A variable uses one kind or neither.
    std::vector<std::vector<CellMap>> cell_maps_;
    std::vector<std::vector<PathMap>> path_maps_;
    std::vector<std::vector<uint8_t>> outcomes_;              // Of each variable's tests in the chunk at hand.
    std::map<std::pair<const char*, size_t>, Owned> copies_;  // Of lasting texts, by where the originals are.
};

}  // namespace jitawk
