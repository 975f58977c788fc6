#include "codegen/llvm/runtime_bitcode.h"

#include <llvm/Bitcode/BitcodeReader.h>
#include <llvm/IR/Constants.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/Instructions.h>

#include "codegen/llvm/architecture.h"

namespace jitawk {

RuntimeBitcode::RuntimeBitcode(llvm::LLVMContext& context, std::span<const ir::FixedSetting> settings)
    : settings_(settings) {
    module_ = llvm::cantFail(llvm::getLazyBitcodeModule({operations_bitcode(), "jitawk"}, context));
    module_->setSourceFileName("awk");
    llvm::GlobalVariable* table = module_->getNamedGlobal("jitawk_operations");
    for (const llvm::Use& entry : table->getInitializer()->operands())
        operations_.push_back(llvm::cast<llvm::Function>(entry.get()));
    table->eraseFromParent();
    context_size_ = take_number("jitawk_context_size");
    line_offset_ = take_number("jitawk_line_offset");
}

uint64_t RuntimeBitcode::take_number(const char* name) {
    llvm::GlobalVariable* global = module_->getNamedGlobal(name);
    const uint64_t number = llvm::cast<llvm::ConstantInt>(global->getInitializer())->getZExtValue();
    global->eraseFromParent();
    return number;
}

llvm::Function& RuntimeBitcode::function(ir::Op op) {
    llvm::Function& function = *operations_[static_cast<size_t>(op)];
    const bool is_new = function.isMaterializable();
    load(function);
    if (is_new && ir::signature_of(op).takes_context) fold_settings(function);
    return function;
}

// Inlining then leaves out the paths for other settings.
void RuntimeBitcode::fold_settings(llvm::Function& function) {
    for (llvm::Instruction& instruction : llvm::instructions(function)) {
        auto* read = llvm::dyn_cast<llvm::LoadInst>(&instruction);
        if (read == nullptr || !read->getType()->isIntegerTy(8)) continue;
        llvm::APInt offset(64, 0);
        if (read->getPointerOperand()->stripAndAccumulateInBoundsConstantOffsets(module_->getDataLayout(), offset) !=
            function.getArg(0))
            continue;
        for (const ir::FixedSetting setting : settings_) {
            if (offset == setting.offset)
                read->replaceAllUsesWith(llvm::ConstantInt::get(read->getType(), setting.value));
        }
    }
}

void RuntimeBitcode::load(llvm::Function& function) {
    if (!function.isMaterializable()) return;
    llvm::cantFail(function.materialize());
    function.setLinkage(llvm::GlobalValue::InternalLinkage);
    function.setComdat(nullptr);
    // The target machine decides these, and not the build.
    for (const char* attribute : {"target-cpu", "target-features", "tune-cpu"}) function.removeFnAttr(attribute);
    for (llvm::Instruction& instruction : llvm::instructions(function)) {
        for (const llvm::Use& operand : instruction.operands()) {
            if (auto* used = llvm::dyn_cast<llvm::Function>(operand.get())) load(*used);
        }
    }
}

std::unique_ptr<llvm::Module> RuntimeBitcode::finish() {
    for (llvm::Function& function : *module_) {
        if (!function.isMaterializable()) continue;
        function.deleteBody();
        function.setComdat(nullptr);
    }
    llvm::cantFail(module_->materializeAll());
    for (llvm::GlobalVariable& constant : module_->globals()) {
        if (!constant.hasLinkOnceLinkage()) continue;
        constant.setLinkage(llvm::GlobalValue::InternalLinkage);
        constant.setComdat(nullptr);
    }
    for (llvm::Function& function : llvm::make_early_inc_range(*module_)) {
        function.removeDeadConstantUsers();
        if (function.use_empty() && (function.isDeclaration() || function.hasLocalLinkage())) {
            function.eraseFromParent();
        } else if (function.isDeclaration() && !function.isIntrinsic()) {
            // Calls go straight through the address table, with no stub.
            function.addFnAttr(llvm::Attribute::NonLazyBind);
            function.setDSOLocal(false);
        }
    }
    return std::move(module_);
}

}  // namespace jitawk
