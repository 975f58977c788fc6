#include "codegen/llvm/listing.h"

#include <llvm/IR/AssemblyAnnotationWriter.h>
#include <llvm/IR/DIBuilder.h>
#include <llvm/IR/DebugInfo.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/Support/FormattedStream.h>

namespace jitawk {
namespace {

class LineCommenter final : public llvm::AssemblyAnnotationWriter {
public:
    LineCommenter(const llvm::Module& module, std::span<const std::string> lines) : lines_(lines) {
        for (const llvm::Function& function : module) {
            unsigned last = 0;
            for (const llvm::Instruction& instruction : llvm::instructions(function)) {
                const unsigned line = instruction.getDebugLoc() ? instruction.getDebugLoc().getLine() : 0;
                if (line != 0 && line != std::exchange(last, line)) starts_[&instruction] = line;
            }
        }
    }

    void emitInstructionAnnot(const llvm::Instruction* instruction, llvm::formatted_raw_ostream& stream) override {
        if (const unsigned line = starts_.lookup(instruction)) stream << "  ; " << lines_[line] << '\n';
    }

private:
    std::span<const std::string> lines_;
    llvm::DenseMap<const llvm::Instruction*, unsigned> starts_;
};

}  // namespace

void allow_lines(llvm::Module& module, std::span<llvm::Function* const> functions) {
    module.addModuleFlag(llvm::Module::Warning, "Debug Info Version", llvm::DEBUG_METADATA_VERSION);
    llvm::DIBuilder builder(module);
    llvm::DIFile* file = builder.createFile("awk", "");
    builder.createCompileUnit(llvm::dwarf::DW_LANG_C, file, "jitawk", true, "", 0, "",
                              llvm::DICompileUnit::DebugDirectivesOnly);
    llvm::DISubroutineType* type = builder.createSubroutineType(builder.getOrCreateTypeArray({}));
    for (llvm::Function* function : functions) {
        function->setSubprogram(builder.createFunction(file, function->getName(), "", file, 0, type, 0,
                                                       llvm::DINode::FlagZero, llvm::DISubprogram::SPFlagDefinition));
    }
    builder.finalize();
}

std::string list_llvm(llvm::Module& module, std::span<const std::string> lines) {
    LineCommenter commenter(module, lines);
    llvm::StripDebugInfo(module);
    std::string text;
    llvm::raw_string_ostream stream(text);
    module.print(stream, &commenter);
    return text;
}

// The back end marks each line as in ".loc 1 7 0".
std::string list_assembly(llvm::StringRef assembly, llvm::StringRef comment_sign, std::span<const std::string> lines) {
    std::string text;
    for (unsigned last = 0; !assembly.empty();) {
        llvm::StringRef row;
        std::tie(row, assembly) = assembly.split('\n');
        if (row.starts_with("\t.type\t")) last = 0;
        if (!row.consume_front("\t.loc\t")) {
            if (!row.starts_with("\t.file\t") && !row.starts_with("\t.cfi_")) text += (row + "\n").str();
        } else if (unsigned line = 0; !row.split(' ').second.split(' ').first.getAsInteger(10, line) && line != 0 &&
                                      line != std::exchange(last, line)) {
            text += ("\t" + comment_sign + " " + lines[line] + "\n").str();
        }
    }
    return text;
}

}  // namespace jitawk
