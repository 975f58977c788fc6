// Any text is either refused with a message, or goes through every analysis into IR that is valid after each pass.
#include "codegen/ir/lower.h"
#include "codegen/ir/verifier.h"
#include "codegen/passes/prepare.h"
#include "codegen/passes/shortcuts.h"
#include "frontend/lint.h"
#include "frontend/parse.h"
#include "test/fuzz/fuzz.h"

void jitawk::fuzz::test_one(std::string_view input) {
    if (input.find("include") != std::string_view::npos) return;  // It would read files.
    const RunOptions options;
    const ParseResult parsed =
        parse(std::array{ProgramPart{ProgramPart::Origin::Text, std::string(input)}}, options, Encoding::Utf8);
    for (const Diagnostic& diagnostic : parsed.diagnostics)
        require(parsed.program.sources.render(diagnostic).ends_with("^\n"));
    if (parsed.has_error()) return;
    ast::dump(parsed.program);
    lint(parsed.program, options, Encoding::Utf8);
    ir::Module module = lower(parsed.program, analyze(parsed.program, options, std::nullopt), options);
    ir::add_shortcuts(module);
    ir::dump(module);
    require(!ir::verify(module));
    for (const ir::Region& region : ir::whole_regions(module))
        require(!ir::verify(module, ir::prepare(module, region)));
}
