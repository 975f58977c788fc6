// What a stretch of the input does to every variable that the rules update: a history for each scalar and element.
#pragma once

#include "runtime/partial/history.h"
#include "runtime/program/image.h"

namespace jitawk {

class Summary {
public:
    struct Cell {
        Moment created = kNever;  // While it is that, only a test's consequences name it.
        std::vector<FoldedStep> steps;
    };

    Summary(Conversions& rules, Heap& heap, const ProgramImage& image);
    Summary(const Summary&) = delete;
    Summary& operator=(const Summary&) = delete;
    ~Summary();

    static Key scalar_key() { return Key::integer(0); }

    // Adds it if need be.
    uint32_t find_cell(size_t variable, Key key);
    std::span<Cell> cells(size_t variable) { return tables_[variable].cells; }
    Key key_of(size_t variable, size_t cell) const { return tables_[variable].keys.entries()[cell].key; }

    // For changing it at that moment.
    History history(size_t variable, uint32_t cell, Moment moment);
    // The cell's last step, if open_sum() made it and nothing has come since. Otherwise null.
    [[gnu::always_inline]] ExactSum* find_open_sum(size_t variable, Key key) const {
        const HashTable& keys = tables_[variable].keys;
        const HashTable::Entry* entry = keys.find(key, keys.hash(key));
        return entry != nullptr ? entry->value.as<ExactSum>() : nullptr;
    }
    ExactSum& open_sum(size_t variable, Key key, Moment moment);

    // summary_wire.cpp
    // One text for each shard.
    std::vector<std::string> write(size_t shards) const;
    // Adds a later stretch, or another shard. False if that is not what write() gives for this program.
    bool add(std::string_view written);

private:
    class Writer;
    class Reader;

    struct Table {
        HashTable keys;  // An entry's index is its cell's, and its payload is the open sum.
        std::vector<Cell> cells = {};
    };

    Conversions& rules_;
    Heap& heap_;
    const ProgramImage& image_;
    std::vector<Table> tables_;  // As the image's folded variables.
};

}  // namespace jitawk
