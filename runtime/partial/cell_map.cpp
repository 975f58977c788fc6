#include "runtime/partial/cell_map.h"

#include "runtime/partial/effect.h"

namespace jitawk {
Value& find_or_mark(Array& array, Key key) {
    const size_t size = array.size();
    Value& cell = array.at(key);
    if (array.size() > size) cell = Value::of_kind(Kind::Absent);
    return cell;
}

std::pair<Array*, Key> follow_path(Array& array, Key path) {
    std::string_view rest = path.long_text();
    Array* level = &array;
    Key key = take_key(rest);
    for (; !rest.empty(); key = take_key(rest)) level = &level->subarray_at(key);
    return {level, key};
}

void CellMap::add_keys(Array& array, std::span<const Key> keys) {
    array_ = &array;
    keys_.insert(keys_.end(), keys.begin(), keys.end());
    cells_.resize(keys_.size());
}

Value& CellMap::find(uint32_t number) {
    Value& cell = find_or_mark(*array_, keys_[number]);
    if (std::exchange(layout_, array_->layout()) != array_->layout()) std::ranges::fill(cells_, nullptr);
    return *(cells_[number] = &cell);
}

bool PathMap::fits(const Array& array, Key path) {
    std::string_view rest = path.long_text();
    for (const Array* level = &array;;) {
        const Value* element = level->find(take_key(rest));
        if (element == nullptr || element->kind() == Kind::Untyped) return true;
        if (rest.empty() || !is_array(*element)) return rest.empty() && element->kind() < Kind::Array;
        level = element->as<Array>();
    }
}

void PathMap::add_keys(Array& array, std::span<const Key> paths) {
    array_ = &array;
    for (const Key path : paths) places_.push_back({path});
}

Value& PathMap::find(Place& place) {
    const auto [level, key] = follow_path(*array_, place.path);
    place.cell = &find_or_mark(*level, key);
    place.owner = level;
    place.layout = level->layout();
    return *place.cell;
}

}  // namespace jitawk
