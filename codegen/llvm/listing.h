// For --emit=llvm and --emit=asm. Each instruction carries its awk line through the passes as debug information, which
// is then turned into comments.
#pragma once

#include <llvm/IR/Module.h>

#include <span>

namespace jitawk {

// Lets the instructions of these functions have lines.
void allow_lines(llvm::Module& module, std::span<llvm::Function* const> functions);

// `lines` has the comment for each line.
std::string list_llvm(llvm::Module& module, std::span<const std::string> lines);
std::string list_assembly(llvm::StringRef assembly, llvm::StringRef comment_sign, std::span<const std::string> lines);

}  // namespace jitawk
