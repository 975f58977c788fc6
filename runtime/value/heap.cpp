#include "runtime/value/heap.h"

#include <sys/auxv.h>

#include <algorithm>
#include <cstdlib>
#include <new>

#include "runtime/value/array.h"
#include "runtime/value/big_numbers.h"
#include "runtime/value/key_list.h"

namespace jitawk {
namespace {

// It moves along when the start of the text is dropped, so it may have any alignment.
struct [[gnu::packed]] LargeHeader {
    uint32_t dropped;  // Bytes of the block before this.
    uint32_t capacity;
    Header header;
};

LargeHeader* large_header_of(Value value) { return value.as<LargeHeader>() - 1; }

size_t capacity_of(Value text) {
    const size_t small = header_of(text).small_capacity;
    return small != 0 ? small : large_header_of(text)->capacity;
}

bool is_sole_owner(Value value) { return value.is_counted() && value.has_text() && header_of(value).references == 1; }

// Once most of a block is unused, the rest is worth a copy.
bool is_large_part(Value large, Text text) {
    const LargeHeader& block = *large_header_of(large);
    return text.payload - large.payload < large.size() && text.size() > (size_t{block.dropped} + block.capacity) / 2;
}

// A small block holds eight bytes and then whole lanes. Filling one of the smallest whatever the size spares a
// branch that would be mispredicted. The text must be padded, and may be a later part of the target.
void fill_block(char* target, std::string_view text, size_t capacity) {
    checks::count(checks::Work::Copied, text.size());
    if (capacity > kPadding) {
        std::memmove(target, text.data(), text.size());
        return;
    }
    move_word<uint64_t>(target, text.data());
#pragma nounroll
    for (size_t done = sizeof(uint64_t); done < capacity; done += kLaneBytes)
        move_word<ByteLane>(target + done, text.data() + done);
}

}  // namespace

Heap::Heap(HeapStock* home)
    : home_(home), hash_seed_(load<uint64_t>(std::bit_cast<const void*>(getauxval(AT_RANDOM)))) {
    if (home != nullptr) std::swap(stock_, *home);
}

Heap::~Heap() {
    for (const std::vector<Array*>& spare : spare_arrays_) {
        for (const Array* array : spare) free_object(array->as_value());
    }
    if (has_lost_values_) free_lost_values();
    if (home_ != nullptr) std::swap(stock_, *home_);
}

void Heap::pay_back(HeapStock& giver) {
    for (size_t size_class = 0; size_class < kSizeClasses; ++size_class) {
        FreeBlock*& own = stock_.free_lists[size_class];
        for (size_t& owed = giver.given[size_class]; owed > 0 && own != nullptr; --owed) {
            FreeBlock* block = std::exchange(own, own->next);
            block->next = std::exchange(giver.free_lists[size_class], block);
        }
    }
}

// Releasing must not ask for memory, since it runs in destructors, which a worker cannot leave.
void Heap::keep_ledger() {
    ledger_ = std::make_unique<std::unordered_map<void*, Value>>();
    for (std::vector<Array*>& spare : spare_arrays_) spare.reserve(kMostSpareArrays);
}

Value Heap::enter_in_ledger(Value object) {
    if (ledger_) ledger_->emplace(&header_of(object), object);
    return object;
}

void Heap::free_block(void* block) {
    if (ledger_) ledger_->erase(block);
    std::free(block);
}

void Heap::free_object(Value object) {
    if (object.is_big()) BigNumbers::destroy(object);
    if (object.kind() == Kind::KeyList) object.as<KeyList>()->~KeyList();
    if (object.kind() == Kind::Array) object.as<Array>()->~Array();
    free_block(&header_of(object));
}

// The objects may own one another. So each gets one more owner, and all are emptied before any is freed.
void Heap::free_lost_values() {
    std::vector<Value> objects;
    for (const auto& [block, object] : *ledger_) {
        if (object.is_counted()) objects.push_back(keep(object));
    }
    for (const Value object : objects) {
        if (object.kind() == Kind::Array) object.as<Array>()->clear();
    }
    for (const Value object : objects) free_object(object);
    for (const auto& [block, nothing] : *ledger_) std::free(block);
}

char* Heap::carve(size_t bytes) {
    if (stock_.unused_bytes < bytes) [[unlikely]] {
        const size_t page_size = size_t{16384} << std::min<size_t>(stock_.pages.size(), 7);
        stock_.pages.emplace_back().grow(page_size);
        stock_.unused = static_cast<char*>(stock_.pages.back().data());
        stock_.unused_bytes = stock_.pages.back().bytes() - kPadding;
    }
    stock_.unused_bytes -= bytes;
    return std::exchange(stock_.unused, stock_.unused + bytes);
}

inline char* Heap::allocate_text(size_t capacity) {
    const size_t size_class = (capacity + sizeof(Header) + kGranule - 1) / kGranule;
    // Sanitizers can see into malloc(), but not into the free lists.
    if (size_class >= kSizeClasses || kSanitized) [[unlikely]] {
        if (capacity > Text::kLongest) out_of_memory();
        void* block = allocate(sizeof(LargeHeader) + capacity + kPadding);
        if (ledger_) ledger_->emplace(block, Value());
        return reinterpret_cast<char*>(new (block) LargeHeader{0, static_cast<uint32_t>(capacity), {1, 0, false}} + 1);
    }
    FreeBlock*& free_list = stock_.free_lists[size_class];
    void* block = free_list != nullptr ? static_cast<void*>(std::exchange(free_list, free_list->next))
                                       : carve(size_class * kGranule);
    const auto small_capacity = static_cast<uint16_t>(size_class * kGranule - sizeof(Header));
    return reinterpret_cast<char*>(new (block) Header{1, small_capacity, false} + 1);
}

Text Heap::copy(std::string_view text, Kind kind) {
    if (text.empty()) return Text::empty(kind);
    char* target = allocate_text(text.size());
    std::memcpy(target, text.data(), text.size());
    checks::count(checks::Work::Copied, text.size());
    const Text copied = Text::make({target, text.size()}, kind, Value::kCountedBit);
    return copied.with_ascii_bit(find_ascii_bit(copied));
}

Text Heap::copy_view(Text text) {
    if (text.size() <= 1) return Text::of_byte(*text.data(), text.size(), text.kind());
    if (text.size() > kSizeClasses * kGranule && copier_ != nullptr) [[unlikely]]
        return copier_->copy(text);
    const uint64_t tag = (text.tag ^ (Value::kViewBit | Value::kCountedBit)) | find_ascii_bit(text);
    const Text copied{Value::pointer(allocate_text(text.size()), tag)};
    const size_t capacity = header_of(copied).small_capacity;
    fill_block(copied.as<char>(), text.view(), capacity != 0 ? capacity : Text::kLongest);
    return copied;
}

// `s = substr(s, n)` takes no time in what is left, so a loop that consumes a text is linear.
Value Heap::narrow(Value owned, Text part) {
    const auto lead = static_cast<uint32_t>(part.payload - owned.payload);
    const LargeHeader before = *large_header_of(owned);
    const Value narrowed{part.payload, part.tag ^ (Value::kViewBit | Value::kCountedBit)};
    new (large_header_of(narrowed)) LargeHeader{before.dropped + lead, before.capacity - lead, {1, 0, false}};
    return narrowed;
}

Value Heap::replace_by_view(Value owned, Text text) {
    if (is_sole_owner(owned) && text.size() - 1 < header_of(owned).small_capacity) {
        const uint64_t tag = (text.tag ^ (Value::kViewBit | Value::kCountedBit)) | find_ascii_bit(text);
        header_of(owned).is_measured = header_of(owned).is_parsed = false;
        if (text.payload != owned.payload) fill_block(owned.as<char>(), text.view(), header_of(owned).small_capacity);
        return {owned.payload, tag};
    }
    if (is_sole_owner(owned) && header_of(owned).small_capacity == 0 && is_large_part(owned, text))
        return narrow(owned, text);
    const Value kept = copy_view(text);
    release(owned);
    return kept;
}

Text Heap::append(Text owned, Text suffix) {
    const size_t size = owned.size() + suffix.size();
    const uint64_t ascii_bit = owned.ascii_bit() != 0 || owned.size() == 0 ? find_ascii_bit(suffix) : 0;
    char* target = owned.as<char>();
    // A small text keeps a lane to spare, which the next append will need to be quick.
    const bool in_place = is_sole_owner(owned) && size + kLaneBytes <= capacity_of(owned);
    checks::count(checks::Work::Copied, in_place ? suffix.size() : size);
    if (!in_place) {
        constexpr size_t kSmallest = 56;
        target = allocate_text(std::max(std::clamp(size + size / 2 + kLaneBytes, kSmallest, Text::kLongest), size));
        if (owned.size() > 0) std::memcpy(target, owned.data(), owned.size());
    }
    if (suffix.size() <= kLaneBytes && size + kLaneBytes <= Text::kLongest) {
        move_word<ByteLane>(target + owned.size(), suffix.data());
    } else {
        std::memcpy(target + owned.size(), suffix.data(), suffix.size());
    }
    if (!in_place) release(owned);
    return Text::make({target, size}, Kind::String, Value::kCountedBit | ascii_bit);
}

void* Heap::allocate_object(size_t bytes) { return new (allocate(sizeof(Header) + bytes)) Header{1, 0, false} + 1; }

Value Heap::make_array(Cells cells) {
    std::vector<Array*>& spare = spare_arrays_like(cells, false);
    if (spare.empty()) return enter_in_ledger((new (allocate_object(sizeof(Array))) Array(*this, cells))->as_value());
    const Value array = spare.back()->as_value();
    spare.pop_back();
    return array;
}

Value Heap::make_local_array(Cells cells) {
    std::vector<Array*>& spare = spare_arrays_like(cells, true);
    const Value array = spare.empty() ? make_array(cells) : spare.back()->as_value();
    if (!spare.empty()) spare.pop_back();
    array.as<Array>()->is_local = true;
    return array;
}

void Heap::destroy(Value value) {
    Header& header = header_of(value);
    if (!value.has_text()) {
        destroy_object(value);
    } else if (header.small_capacity == 0) {
        free_block(reinterpret_cast<char*>(large_header_of(value)) - large_header_of(value)->dropped);
    } else {
        FreeBlock*& free_list = stock_.free_lists[(header.small_capacity + sizeof(Header)) / kGranule];
        free_list = new (&header) FreeBlock{free_list};
    }
}

// Deeply nested arrays are queued, so that they cannot overflow the stack.
void Heap::destroy_object(Value value) {
    constexpr size_t kDeepest = 32;
    if (dying_depth_ == kDeepest) return dying_.push_back(value);
    ++dying_depth_;
    dispose_of(value);
    while (dying_depth_ == 1 && !dying_.empty()) {
        const Value next = dying_.back();
        dying_.pop_back();
        dispose_of(next);
    }
    --dying_depth_;
}

// An emptied array is kept with its storage. One that may become a lasting subarray must be small.
void Heap::dispose_of(Value object) {
    constexpr size_t kMostBytes = 512;
    if (object.kind() != Kind::Array) return free_object(object);
    const checks::Scope nobody_has_its_cells;
    Array& array = *object.as<Array>();
    array.clear();
    std::vector<Array*>& spare = spare_arrays_like(array.cells(), array.is_local);
    if (kSanitized || spare.size() == kMostSpareArrays || array.shares_table() ||
        (!array.is_local && array.storage_bytes() > kMostBytes))
        return free_object(object);
    array.role = Array::Role::Array;
    header_of(object).references = 1;
    spare.push_back(&array);
}

}  // namespace jitawk
