#include "jit/code_memory.h"

#include <llvm/Support/Process.h>

#include "runtime/support/memory.h"

namespace jitawk {

using llvm::sys::Memory;

uint8_t* CodeMemory::Region::take(uintptr_t size, unsigned alignment) {
    uint8_t* start = next + llvm::offsetToAlignedAddr(next, llvm::MaybeAlign(alignment).valueOrOne());
    if (start + size > end) return nullptr;
    next = start + size;
    return start;
}

void CodeMemory::reserveAllocationSpace(uintptr_t code_size, llvm::Align code_alignment, uintptr_t constants_size,
                                        llvm::Align constants_alignment, uintptr_t data_size,
                                        llvm::Align data_alignment) {
    const size_t page = llvm::sys::Process::getPageSizeEstimate();
    const size_t code_bytes = llvm::alignTo(code_size + code_alignment.value(), page);
    // The sizes allow for padding within each kind of section, not for the two kinds taking turns.
    const size_t data_bytes = 2 * (constants_size + data_size) + constants_alignment.value() + data_alignment.value();
    std::error_code error;
    mapping_ = llvm::sys::OwningMemoryBlock(
        Memory::allocateMappedMemory(code_bytes + data_bytes, nullptr, Memory::MF_READ | Memory::MF_WRITE, error));
    if (error) out_of_memory();
    auto* start = static_cast<uint8_t*>(mapping_.base());
    code_ = {start, start + code_bytes};
    data_ = {code_.end, start + mapping_.allocatedSize()};
}

uint8_t* CodeMemory::allocateCodeSection(uintptr_t size, unsigned alignment, unsigned, llvm::StringRef) {
    return code_.take(size, alignment);
}

uint8_t* CodeMemory::allocateDataSection(uintptr_t size, unsigned alignment, unsigned, llvm::StringRef, bool) {
    return data_.take(size, alignment);
}

// Returns true on failure.
bool CodeMemory::finalizeMemory(std::string* error) {
    auto* start = static_cast<uint8_t*>(mapping_.base());
    const std::error_code failure =
        Memory::protectMappedMemory({start, static_cast<size_t>(code_.end - start)}, Memory::MF_READ | Memory::MF_EXEC);
    if (failure && error != nullptr) *error = failure.message();
    return static_cast<bool>(failure);
}

}  // namespace jitawk
