// Everything that differs between the versions of LLVM that we build with.
#pragma once

#include <llvm/Config/llvm-config.h>
#include <llvm/IR/Attributes.h>
#include <llvm/TargetParser/Triple.h>

namespace jitawk::compat {

#if LLVM_VERSION_MAJOR >= 21
inline llvm::Attribute not_captured(llvm::LLVMContext& context) {
    return llvm::Attribute::getWithCaptureInfo(context, llvm::CaptureInfo::none());
}
inline const llvm::Triple& triple_argument(const llvm::Triple& triple) { return triple; }
#else
inline llvm::Attribute not_captured(llvm::LLVMContext& context) {
    return llvm::Attribute::get(context, llvm::Attribute::NoCapture);
}
inline const std::string& triple_argument(const llvm::Triple& triple) { return triple.str(); }
#endif

}  // namespace jitawk::compat
