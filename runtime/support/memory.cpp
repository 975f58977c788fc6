#include "runtime/support/memory.h"

#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cstdlib>
#include <new>

namespace jitawk {
namespace {

constexpr size_t kHugePage = size_t{2} << 20;
constexpr size_t kSmallestAligned = 4096;

// The new-handler takes no argument, so it alone finds its state by thread.
thread_local ShortageScope* innermost_scope = nullptr;  // NOLINT(*-avoid-non-const-global-variables)

bool is_mapped(size_t bytes) { return !kSanitized && bytes >= kHugePage / 2; }

// The kernel gives huge pages only to aligned ranges.
void* map_aligned(size_t bytes) {
    void* mapping = mmap(nullptr, bytes + kHugePage, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapping == MAP_FAILED) out_of_memory();
    const size_t lead = -reinterpret_cast<uintptr_t>(mapping) % kHugePage;
    char* start = static_cast<char*>(mapping) + lead;
    if (lead > 0) munmap(mapping, lead);
    munmap(start + bytes, kHugePage - lead);
    return start;
}

// Covers the block's whole mapping, since malloc can only move one that is all of a kind.
void prefer_huge_pages(void* block) {
    const size_t lead = reinterpret_cast<uintptr_t>(block) % static_cast<size_t>(getpagesize());
    madvise(static_cast<char*>(block) - lead, lead + malloc_usable_size(block), MADV_HUGEPAGE);
}

// So that a table's rows and buckets do not straddle cache lines.
void* move_to_aligned(void* block, size_t old_bytes, size_t bytes) {
    checks::count(checks::Work::Allocated, bytes);
    void* moved = nullptr;
    if (posix_memalign(&moved, kCacheLine, bytes) != 0) out_of_memory();
    if (old_bytes > 0) std::memcpy(moved, block, old_bytes);
    std::free(block);
    return moved;
}

}  // namespace

ShortageScope::ShortageScope(std::function<void()> handler, size_t largest_block)
    : handler_(std::move(handler)), largest_block_(largest_block), outer_(std::exchange(innermost_scope, this)) {}

ShortageScope::~ShortageScope() { innermost_scope = outer_; }

void ShortageScope::give_up() {
    if (innermost_scope == nullptr) return;
    if (const std::function<void()> handler = std::exchange(innermost_scope->handler_, nullptr)) handler();
}

void ShortageScope::check_size(size_t bytes) {
    if (bytes >= kHugePage && innermost_scope != nullptr && bytes > innermost_scope->largest_block_) out_of_memory();
}

void out_of_memory() {
    if (const std::new_handler handler = std::get_new_handler()) handler();
    std::abort();
}

void* allocate(size_t bytes) { return reallocate(nullptr, bytes); }

void* reallocate(void* block, size_t bytes) {
    ShortageScope::check_size(bytes);
    checks::count(checks::Work::Allocated, bytes);
    void* result = std::realloc(block, bytes);
    if (result == nullptr) out_of_memory();
    if (!kSanitized && bytes >= 16 * kHugePage) prefer_huge_pages(result);
    return result;
}

Block::~Block() {
    if (is_mapped(bytes_)) {
        munmap(data_, bytes_);
    } else {
        std::free(data_);
    }
}

void Block::forget_start(size_t bytes) {
    if (is_mapped(bytes_) && bytes >= kHugePage) madvise(data_, bytes / kHugePage * kHugePage, MADV_DONTNEED);
}

void Block::grow(size_t bytes) {
    if (!is_mapped(bytes)) {
        data_ =
            bytes < kSmallestAligned || kSanitized ? reallocate(data_, bytes) : move_to_aligned(data_, bytes_, bytes);
        bytes_ = bytes;
        return;
    }
    bytes = (bytes + kHugePage - 1) / kHugePage * kHugePage;
    ShortageScope::check_size(bytes);
    checks::count(checks::Work::Allocated, bytes);
    void* target = map_aligned(bytes);
    if (is_mapped(bytes_)) {
        if (mremap(data_, bytes_, bytes, MREMAP_MAYMOVE | MREMAP_FIXED, target) == MAP_FAILED) out_of_memory();
    } else {
        madvise(target, bytes, MADV_HUGEPAGE);
        if (bytes_ > 0) std::memcpy(target, data_, bytes_);
        std::free(data_);
    }
    data_ = target;
    bytes_ = bytes;
}

}  // namespace jitawk
