#include "runtime/value/key_list.h"

namespace jitawk {

KeyList::KeyList(Heap& heap, const Array& array, bool may_wait) : size_(array.size()), heap_(heap) {
    const size_t rows = array.shares_table() ? array.shared_end_ : array.table().row_count();
    if (may_wait && array.belongs_to(heap) && array.listing_ == nullptr && rows == size_ && array.dense_count_ == 0 &&
        array.hashed_integers_ == 0) {
        source_ = &array;
        array.listing_ = this;
    } else {
        array.list_keys(keys_);
        own_long_keys(array);
    }
}

KeyList::~KeyList() {
    if (source_ != nullptr) {
        source_->listing_ = nullptr;
        return;
    }
    for (const Key key : keys()) {
        if (key.form() == Key::kLong) heap_.release(owner_of_long_key(key));
    }
}

void KeyList::copy_keys() {
    keys_.reserve(size_);
    for (size_t index = 0; index < size_; ++index) keys_[index] = (*this)[index];
    own_long_keys(*source_);
    std::exchange(source_, nullptr)->listing_ = nullptr;
}

// Another thread's counts must not be touched.
void KeyList::own_long_keys(const Array& array) {
    for (Key& key : keys()) {
        if (key.form() != Key::kLong) continue;
        key.low = (array.belongs_to(heap_) ? heap_.keep(owner_of_long_key(key)) : heap_.copy(key.long_text())).payload;
    }
}

}  // namespace jitawk
