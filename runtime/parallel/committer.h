#pragma once

#include "runtime/array/array.h"
#include "runtime/parallel/chunk.h"

namespace jitawk {

// Applies chunks' output and changes to the serial state, in input order.
class Committer {
public:
    Committer(Context& context, size_t worker_count);

    // False, with nothing done, if the chunk writes to a stream that is not open yet: opening can
    // fail, and the message must name the right record.
    bool commit(const Chunk& chunk);

private:
    // What one worker's cell numbers stand for in one array.
    struct CellMap {
        std::vector<Key> keys;
        std::vector<Value*> cells;  // Null until needed, and again after the array's elements move.
        std::pair<uint64_t, uint64_t> layout;
    };

    void write_output(const Chunk& chunk);
    void replay_on_scalar(const Chunk& chunk, const VariableLog& log, uint32_t slot);
    void replay_on_array(const Chunk& chunk, const VariableLog& log, Array& array, CellMap& map);
    static Value& find_cell(Array& array, CellMap& map, uint32_t number);
    bool is_chosen(Effect condition, Value operand, Value current);
    void apply(const Chunk& chunk, const LogEntry& entry, Value& cell);

    Context& context_;
    std::vector<std::vector<CellMap>> maps_;  // By worker, then by variable.
};

}  // namespace jitawk
