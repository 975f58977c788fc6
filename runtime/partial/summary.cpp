#include "runtime/partial/summary.h"

namespace jitawk {

Summary::Summary(Conversions& rules, Heap& heap, const ProgramImage& image)
    : rules_(rules), heap_(heap), image_(image) {
    while (tables_.size() < image.part.folded.size()) tables_.push_back({HashTable(heap.hash_seed())});
}

Summary::~Summary() {
    for (Table& table : tables_) table.keys.clear(heap_);
}

uint32_t Summary::find_cell(size_t variable, Key key) {
    Table& table = tables_[variable];
    const uint32_t hash = table.keys.hash(key);
    if (const HashTable::Entry* entry = table.keys.find(key, hash))
        return static_cast<uint32_t>(entry - table.keys.entries().data());
    table.keys.insert(heap_, key, hash);
    table.cells.emplace_back();
    return static_cast<uint32_t>(table.cells.size() - 1);
}

History Summary::history(size_t variable, uint32_t cell, Moment moment) {
    Table& table = tables_[variable];
    table.keys.entries()[cell].value = {};
    table.cells[cell].created = std::min(table.cells[cell].created, moment);
    return {rules_, heap_, table.cells[cell].steps};
}

ExactSum& Summary::open_sum(size_t variable, Key key, Moment moment) {
    const uint32_t cell = find_cell(variable, key);
    ExactSum& sum = history(variable, cell, moment).sum(moment);
    tables_[variable].keys.entries()[cell].value = Value::pointer(&sum, 0);
    return sum;
}

}  // namespace jitawk
