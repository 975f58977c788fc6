#include "codegen/llvm/loop_entries.h"

namespace jitawk {

void LoopEntries::route(llvm::IRBuilder<>& builder, llvm::BasicBlock* start, std::span<const uint32_t> enterable,
                        std::span<const uint32_t> parents) const {
    std::vector<std::vector<uint32_t>> children(heads.size() + 1);
    for (const uint32_t loop : enterable) children[parents[loop] + 1].push_back(loop);
    builder.SetInsertPoint(start);
    dispatch(builder, std::span(children[0]).subspan(1), heads[children[0].front()]);
    for (const uint32_t loop : enterable) {
        llvm::BasicBlock* body = heads[loop]->getSingleSuccessor();
        builder.SetInsertPoint(body, body->begin());
        builder.CreateStore(builder.getInt32(0), wanted);
        heads[loop]->getTerminator()->eraseFromParent();
        builder.SetInsertPoint(heads[loop]);
        dispatch(builder, children[loop + 1], body);
    }
}

void LoopEntries::dispatch(llvm::IRBuilder<>& builder, std::span<const uint32_t> loops,
                           llvm::BasicBlock* otherwise) const {
    for (auto loop = loops.rbegin(); loop != loops.rend(); ++loop) {
        llvm::BasicBlock* next = llvm::BasicBlock::Create(builder.getContext(), "", otherwise->getParent());
        llvm::Value* number = builder.CreateLoad(builder.getInt32Ty(), wanted);
        builder.CreateCondBr(builder.CreateICmpUGT(number, builder.getInt32(*loop)), heads[*loop], next);
        builder.SetInsertPoint(next);
    }
    builder.CreateBr(otherwise);
}

}  // namespace jitawk
