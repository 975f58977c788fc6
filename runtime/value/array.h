// An awk array: a plain vector for one range of integer keys, and a hash table for the rest.
//
// Arrays that get the same keys may share one table, with a column each, so that one probe serves them all. An array's
// order is then that of the rows where it has a cell. When that would no longer be true, or it loses an element, it
// leaves with a copy of its column.
#pragma once

#include "runtime/value/hash_table.h"

namespace jitawk {

class KeyList;

// It must outlive its arrays. Its rows keep their numbers for as long as any array is left, and the column of one that
// has left is all absent.
struct SharedTable : HashTable {
    explicit SharedTable(uint64_t seed) : HashTable(seed, 0) {}

    // Null if there is none. The row may be any number.
    [[gnu::always_inline]] Cell* find_cell(size_t row, RowLayout layout) const {
        if (row >= row_count()) [[unlikely]]
            return nullptr;
        if (cell(row, layout).is_absent()) [[unlikely]]
            return nullptr;
        return &cell(row, layout);
    }

    size_t sharer_count = 0;
    std::vector<uint32_t> boxed_columns;
};

class Array {
public:
    // An untyped variable that is passed to a function shares an Undecided array with the
    // parameter, so that the caller sees what the callee makes of it.
    enum class Role : uint8_t { Array, Undecided, Scalar };

    explicit Array(Heap& heap, Cells cells = Cells::Boxed)
        : cells_(cells), own_table_(heap.hash_seed(), bytes_of(cells)), heap_(&heap) {}
    Array(const Array&) = delete;
    Array& operator=(const Array&) = delete;
    ~Array() {
        clear();
        if (shares_table()) forsake_shared_table();
    }

    // Borrowed. Only for arrays from Heap::make_array().
    Value as_value() const { return Value::pointer(this, Value::kCountedBit | static_cast<uint64_t>(Kind::Array)); }

    Cells cells() const { return cells_; }
    const HashTable& table() const { return *table_; }
    size_t size() const { return dense_count_ + hashed_count_; }
    size_t dense_count() const { return dense_count_; }
    // Whether a key other than a non-negative integer was erased since it was last empty or replaced.
    bool has_lost_text_key() const { return has_lost_text_key_; }
    void note_lost_text_key() { has_lost_text_key_ = size() > 0; }
    bool belongs_to(const Heap& heap) const { return &heap == heap_; }
    // For when the heap that made it gives it away.
    void move_to(Heap& heap) { heap_ = &heap; }

    size_t storage_bytes() const {
        return dense_storage_.capacity() * sizeof(Cell) + table_->storage_bytes() + viewed_text.spare();
    }

    // Both must be empty.
    void join(SharedTable& shared);
    bool shares_table() const { return table_ != &own_table_; }
    bool is_alone_in_table() const { return table_->stride() == own_table_.stride(); }
    void leave_shared_table();
    void leave_table_if_sparse() {
        if (is_sparse_up_to(shared_end_)) leave_shared_table();
    }

    // Any element, borrowed; or a value of Kind::Absent.
    Value get(Key key) const {
        Cell* cell = find_cell(key);
        return cell != nullptr ? cell->read(cells_) : Value::of_kind(Kind::Absent);
    }
    // Takes over what `value` owns. An unboxed array must be given a number, or unset.
    void put(Key key, Value value);

    // A cell lasts until an array with the same table next changes shape. These give null if there is none.
    bool covers(uint64_t index) const { return index - dense_base_ < dense_size_; }
    bool has_dense(uint64_t index) const { return covers(index) && !dense(index).is_absent(); }
    Cell& dense(uint64_t index) const { return dense_[words_of(index - dense_base_)]; }
    Cell* find_cell(Key key) const {
        if (key.form() == Key::kInteger && covers(key.low)) return has_dense(key.low) ? &dense(key.low) : nullptr;
        if (key.form() == Key::kInteger && hashed_integers_ == 0) return nullptr;
        return key.form() > Key::kLongestShort ? find_hashed(key) : find_in_table(key);
    }
    // `hash` is the table's for this key.
    Cell* find_cell(Key key, uint32_t hash) const {
        if (key.form() == Key::kInteger && covers(key.low)) return find_cell(key);
        return cell_in(table_->find(key, hash));
    }
    [[gnu::always_inline]] Cell* find_in_table(Key key) const { return cell_in(table_->find(key, table_->hash(key))); }
    // In less code and time. It may also give null if the element is there.
    [[gnu::always_inline]] Cell* guess_cell(Key key, uint32_t hash) const {
        const uint32_t row = table_->guess(key, hash);
        return row != kNoRow ? cell_unless_absent(row) : nullptr;
    }
    // The row may be any number.
    Cell* cell_in(uint32_t row) const { return row < table_->row_count() ? cell_unless_absent(row) : nullptr; }

    // For the key at that place in a list of some array's keys. Arrays that were filled side by side have them alike.
    Cell* find_where_listed(Key key, size_t place) const {
        if (key.form() == Key::kInteger && has_dense(key.low)) return &dense(key.low);
        const size_t row = place - dense_count_;
        const bool is_there = row < table_->row_count() && table_->key(static_cast<uint32_t>(row)).equals(key);
        return is_there ? cell_unless_absent(static_cast<uint32_t>(row)) : nullptr;
    }

    bool fits_cache() const { return size() < 8192; }
    void prefetch_first_step(Key key, uint32_t hash) const {
        key.form() == Key::kInteger&& covers(key.low) ? __builtin_prefetch(&dense(key.low))
                                                      : table_->prefetch_slot(hash);
    }
    // For keys whose slots have been prefetched: their rows, and then any texts that those lead to.
    void prefetch_rows(std::span<const uint32_t> hashes) const;

    // These create a missing element.
    Cell& cell_at(Key key);
    Cell& cell_at(Key key, uint32_t hash);
    Cell& cell_at_text(std::string_view padded_text);
    Cell& cell_at_index(int64_t index) {
        return can_append(static_cast<uint64_t>(index)) ? append() : cell_at(Key::integer(index));
    }
    // Whether that index comes just after the vector's last, and there is room for it.
    bool can_append(uint64_t index) const {
        return index == dense_base_ + dense_size_ && hashed_integers_ == 0 &&
               dense_ + words_of(dense_size_) != dense_storage_.data() + dense_storage_.capacity();
    }
    Cell& append() {
        ++dense_count_;
        return create(dense_[words_of(dense_size_++)]);
    }
    // `row` is the key's in the table that it was given to share, or kNoRow if that is not known.
    Cell& cell_at_shared(Key key, uint32_t hash, uint32_t row);

    // The same, for an array that is known to be boxed.
    Value* find(Key key) const { return reinterpret_cast<Value*>(boxed().find_cell(key)); }
    Value& at(Key key) { return boxed().cell_at(key).value(); }
    Value& at_text(std::string_view padded_text) { return boxed().cell_at_text(padded_text).value(); }
    Value& at_index(int64_t index) { return boxed().cell_at_index(index).value(); }
    // The element must be an array, untyped or missing.
    Array& subarray_at(Key key);

    void erase(Key key);
    // As if the element had never been added.
    void take_back(Key key) {
        const bool had_lost_text_key = has_lost_text_key_;
        erase(key);
        has_lost_text_key_ = had_lost_text_key;
    }
    void clear();
    // In place of its own. The other has the same kind of cells, and is left empty.
    void take_elements_of(Array& other);

    // Replaces the contents by the elements 1 to `count`, each of which next() gives and hands over.
    template <typename Next>
    [[gnu::always_inline]] void assign_list(size_t count, Next next) {
        Cell* const first = start_list(count);
        if (first != nullptr && cells_ == Cells::Boxed) [[likely]] {
            for (size_t index = 0; index < count; ++index) (&first->value())[index] = next();
            return;
        }
        for (size_t index = 0; index < count; ++index)
            (first != nullptr ? first[index] : cell_at_index(static_cast<int64_t>(index + 1))).write(cells_, next());
    }
    // If it has just the elements 1 to `count`, all in the vector: the first one's cell.
    Cell* as_list(size_t count) const {
        const bool is_list = dense_base_ == 0 && dense_size_ == count + 1 && dense_count_ == count &&
                             hashed_count_ == 0 && dense_->is_absent();
        return is_list ? &dense(1) : nullptr;
    }
    // Likewise for a boxed one whose elements own nothing, so that they can be overwritten.
    Value* reuse_list(size_t count) {
        auto* const elements = reinterpret_cast<Value*>(boxed().as_list(count));
        if (elements == nullptr) return nullptr;
        uint64_t tags = 0;
        for (size_t index = 0; index < count; ++index) tags |= elements[index].tag;
        checks::note(ir::kRemovesElements);
        forget_history();
        return Value{0, tags}.is_counted() ? nullptr : elements;
    }

    // For when all its elements are replaced.
    void forget_history() {
        has_lost_text_key_ = false;
        json_form = JsonForm::Unknown;
    }

    // Calls `visit` with each element's cell: those of the vector in order, and then the others.
    template <typename Visit>
    void for_each_cell(Visit visit) const {
        for (size_t index = 0; index < dense_size_; ++index) {
            if (Cell& cell = dense_[words_of(index)]; !cell.is_absent()) visit(cell);
        }
        for_each_row([&](uint32_t, Cell& cell) { visit(cell); });
    }

    // Non-negative integers ascending, then the other keys as they were inserted. Long keys are borrowed.
    void list_keys(Storage<Key>& keys) const;

    // Conveniences for the runtime's own arrays. The name need not be padded, and the value is borrowed.
    Value* find_named(std::string_view name) const;
    Value& at_named(std::string_view name);
    void set(std::string_view name, Value value);
    void set(std::string_view name, std::string_view text, Kind kind = Kind::String);
    void set(std::string_view name, double number) { set(name, Value::number(number)); }
    Array& make_subarray(std::string_view name);

    Role role = Role::Array;
    // SYMTAB and FUNCTAB, whose keys the program may not change.
    bool is_sealed = false;
    // What json::parse made it from, until it is emptied or replaced.
    enum class JsonForm : uint8_t { Unknown, List, Object } json_form = JsonForm::Unknown;
    bool is_local = false;  // From Heap::make_local_array().
    Buffer viewed_text;     // Elements may be views of this, as the pieces of a split are.

private:
    friend class ArrayExtension;
    friend class KeyList;

    const Array& boxed() const {
        if (checks::kEnabled && cells_ != Cells::Boxed) checks::fail("an unboxed array is used as a boxed one");
        return *this;
    }
    Array& boxed() { return const_cast<Array&>(std::as_const(*this).boxed()); }
    size_t words_of(size_t cell_count) const { return cell_count << static_cast<int>(cells_); }
    Cell* cell_unless_absent(uint32_t row) const {
        Cell& cell = table_->cell(row, column_);
        return cell.is_absent() ? nullptr : &cell;
    }
    template <typename Visit>
    void for_each_row(Visit visit) const {
        const uint32_t end = shares_table() ? shared_end_ : table_->row_count();
        for (uint32_t row = 0; row < end; ++row) {
            if (Cell* cell = cell_unless_absent(row)) visit(row, *cell);
        }
    }
    Cell& create(Cell& cell) {
        checks::note(ir::kAddsElement, this);
        cell.write(cells_, {});
        return cell;
    }
    // Makes it absent, and returns what it owned.
    Value take(Cell& cell) {
        const Value taken = cell.read(cells_);
        cell.make_absent(cells_);
        return taken;
    }
    // The cell of element 1; null if the elements cannot be in the vector.
    Cell* start_list(size_t count);
    // A vector is worth its holes while at least this share of it is in use.
    static bool is_dense_enough(size_t count, size_t size) {
        return size <= count * 4 + std::min<size_t>(count * 4, 4096) + 16;
    }
    Cell& insert(Key key, uint32_t hash, uint32_t row);
    // Walking an array must not cost what the others hold.
    bool is_sparse_up_to(uint32_t row) const { return row >= size_t{hashed_count_} * 16 + 1024; }
    // Integers are listed ascending wherever they are.
    bool suits_shared_row(Key key, uint32_t row) const {
        return (row >= shared_end_ || key.form() == Key::kInteger) && !is_sparse_up_to(row);
    }
    Cell& create_in_row(uint32_t row);
    Cell& at_dense(size_t index);
    bool extend_dense(size_t index);
    Cell* find_hashed(Key key) const;
    void cover(size_t first, size_t end);
    void erase_dense(size_t index);
    void erase_row(uint32_t row, uint32_t hash);
    void move_dense_to_table();
    bool try_moving_integers_to_dense(size_t new_index);
    void forsake_shared_table();
    void detach_listing();

    Cell* dense_ = nullptr;  // The element whose index is dense_base_, somewhere in dense_storage_.
    size_t dense_base_ = 0;
    size_t dense_size_ = 0;
    Cells cells_;
    bool has_lost_text_key_ = false;
    uint32_t column_ = sizeof(Key);
    HashTable* table_ = &own_table_;
    uint32_t shared_end_ = 0;  // Just past its last row in a shared table; otherwise zero.
    uint32_t hashed_count_ = 0;
    size_t dense_count_ = 0;
    size_t hashed_integers_ = 0;  // All of them are outside the dense range.
    Storage<Cell> dense_storage_;
    HashTable own_table_;
    mutable KeyList* listing_ = nullptr;  // One that has no copy of the keys yet.
    Heap* heap_;
};

}  // namespace jitawk
