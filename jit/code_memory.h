#pragma once

#include <llvm/ExecutionEngine/RuntimeDyld.h>
#include <llvm/Support/Memory.h>

namespace jitawk {

// Keeps all the sections of one object in one mapping. Code reaches its constants by 32-bit offsets,
// and LLVM's own manager maps each kind apart, so a program's large arrays could land between them.
class CodeMemory final : public llvm::RuntimeDyld::MemoryManager {
public:
    bool needsToReserveAllocationSpace() override { return true; }
    void reserveAllocationSpace(uintptr_t code_size, llvm::Align code_alignment, uintptr_t constants_size,
                                llvm::Align constants_alignment, uintptr_t data_size,
                                llvm::Align data_alignment) override;
    uint8_t* allocateCodeSection(uintptr_t size, unsigned alignment, unsigned, llvm::StringRef) override;
    uint8_t* allocateDataSection(uintptr_t size, unsigned alignment, unsigned, llvm::StringRef, bool) override;
    bool finalizeMemory(std::string* error) override;

    // No exception crosses generated code.
    void registerEHFrames(uint8_t*, uint64_t, size_t) override {}
    void deregisterEHFrames() override {}

private:
    struct Region {
        uint8_t* take(uintptr_t size, unsigned alignment);

        uint8_t* next = nullptr;
        uint8_t* end = nullptr;
    };

    llvm::sys::OwningMemoryBlock mapping_;
    Region code_;
    Region data_;
};

}  // namespace jitawk
