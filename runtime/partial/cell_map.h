// What one worker's cell numbers stand for in one array of the serial state.
//
// An element that has to be created is marked absent until its first effect, which follows at once.
#pragma once

#include "runtime/value/array.h"

namespace jitawk {

// A new element has the kind Absent, which the caller must change.
Value& find_or_mark(Array& array, Key key);

// The array in which a path ends, made if need be, and the path's last key.
std::pair<Array*, Key> follow_path(Array& array, Key path);

class CellMap {
public:
    void add_keys(Array& array, std::span<const Key> keys);

    void prefetch_place(uint32_t number) const { __builtin_prefetch(&cells_[number]); }
    void prefetch_cell(uint32_t number) const { __builtin_prefetch(cells_[number]); }
    Value& operator[](uint32_t number) {
        Value* cell = cells_[number];
        return cell != nullptr && layout_ == array_->layout() ? *cell : find(number);
    }

private:
    Value& find(uint32_t number);

    Array* array_ = nullptr;
    std::vector<Key> keys_;
    std::vector<Value*> cells_;  // Null until needed, and again after the array's elements move.
    std::pair<uint64_t, uint64_t> layout_;
};

// For arrays of arrays, whose keys are paths.
class PathMap {
public:
    // Whether the path leads to a scalar, or can be made to.
    static bool fits(const Array& array, Key path);

    void add_keys(Array& array, std::span<const Key> paths);

    void prefetch_place(uint32_t number) const { __builtin_prefetch(&places_[number]); }
    void prefetch_cell(uint32_t number) const { __builtin_prefetch(places_[number].cell); }
    Value& operator[](uint32_t number) {
        Place& place = places_[number];
        return place.cell != nullptr && place.layout == place.owner->layout() ? *place.cell : find(place);
    }

private:
    struct Place {
        Key path;
        Value* cell = nullptr;
        const Array* owner = nullptr;
        std::pair<uint64_t, uint64_t> layout = {};
    };

    Value& find(Place& place);

    Array* array_ = nullptr;
    std::vector<Place> places_;
};

}  // namespace jitawk
