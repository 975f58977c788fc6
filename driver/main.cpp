#include <unistd.h>

#include <new>

#include "codegen/ir/lower.h"
#include "codegen/passes/shortcuts.h"
#include "driver/command_line.h"
#include "driver/explain.h"
#include "driver/link.h"
#include "driver/measured_engine.h"
#include "frontend/check.h"
#include "frontend/layout.h"
#include "frontend/lint.h"
#include "runtime/run/run.h"
#include "runtime/support/large_stack.h"

namespace jitawk {
namespace {

using Action = CommandLine::Action;

constexpr int kSyntaxErrorStatus = 1;
constexpr int kFatalStatus = 2;

[[noreturn]] void fail(std::string_view message) {
    write_all(STDERR_FILENO, concat("jitawk: ", message, '\n'));
    _exit(kFatalStatus);
}

[[noreturn]] void finish_with(std::string_view output) {
    if (const int error = write_all(STDOUT_FILENO, output))
        fail("cannot write to standard output: " + error_text(error));
    _exit(0);
}

// Too short to nest deeply, with no functions and no other files.
bool is_shallow(const ProgramPart& part) {
    return part.origin == ProgramPart::Origin::Text && part.value.size() < 1000 &&
           part.value.find("func") == std::string::npos && !contains(part.value, '@');
}

bool is_name_of_file(const ProgramPart& part) {
    return part.origin == ProgramPart::Origin::Text && part.value.ends_with(".awk") && !contains(part.value, ' ');
}

std::vector<Diagnostic> find_doubts(const CommandLine& command, const ast::Program& program, Encoding encoding) {
    if (command.action == Action::Check) return lint(program, command.run, encoding);
    std::vector<Diagnostic> doubts;
    if (command.lint != CommandLine::Lint::Off) {
        doubts = lint(program, command.run, encoding);
    } else if (command.action == Action::Compile) {
        doubts = find_undefined_functions(program);
    }
    // A run may never get there.
    for (Diagnostic& doubt : doubts) doubt.is_error = false;
    return doubts;
}

ast::Program read_program(const CommandLine& command, Encoding encoding) {
    ParseResult parsed = parse(command.parts, command.run, encoding);
    std::vector<Diagnostic>& diagnostics = parsed.diagnostics;
    if (!parsed.has_error())
        std::ranges::move(find_doubts(command, parsed.program, encoding), std::back_inserter(diagnostics));
    for (const Diagnostic& diagnostic : diagnostics)
        write_all(STDERR_FILENO, "jitawk: " + parsed.program.sources.render(diagnostic));
    if (!diagnostics.empty() && std::ranges::any_of(command.parts, is_name_of_file))
        write_all(STDERR_FILENO, "jitawk: a program's file needs -f before it; -o and -d take theirs with no space\n");
    if (command.lint == CommandLine::Lint::Fatal ? !diagnostics.empty()
                                                 : std::ranges::any_of(diagnostics, &Diagnostic::is_error))
        _exit(parsed.is_file_missing ? kFatalStatus : kSyntaxErrorStatus);
    return std::move(parsed.program);
}

[[noreturn]] void format_program(const CommandLine& command, const ast::Program& program) {
    ReportFile file;
    if (const OptionError error = file.open("--pretty-print", command.action_argument, command, program.sources))
        fail(*error);
    if (const OptionError error = file.write(lay_out(program, command.parts, command.run))) fail(*error);
    _exit(0);
}

std::string generate(const CommandLine& command, const Sources& sources, const ir::Module& module,
                     Compiler::Format format) {
    CodeOptions options = command.engine.code;
    const bool is_for_reading = format != Compiler::Format::Object;
    if (is_for_reading && options.cpu.empty() && options.target.empty()) options.cpu = "native";
    const LoadedCompiler loaded = load_compiler(options, Compiler::Target::File);
    if (!loaded.compiler) fail(loaded.error);
    return loaded.compiler->emit(module, format, is_for_reading ? sources.quote_lines() : std::vector<std::string>());
}

[[noreturn]] void translate(const CommandLine& command, const ast::Program& program, ir::Module& module) {
    module.image.default_options = command.run_option_words;
    module.image.reads_arguments =
        program.find_global("ARGV") != ast::kNone || program.find_global("SYMTAB") != ast::kNone;
    // Libraries come before the script that uses them.
    module.image.head_comment = program.sources.all()[program.given_sources.back()].head_comment();
    switch (command.action) {
    case Action::EmitIr: finish_with(ir::dump(module));
    case Action::EmitLlvm: finish_with(generate(command, program.sources, module, Compiler::Format::Llvm));
    case Action::EmitAssembly: finish_with(generate(command, program.sources, module, Compiler::Format::Assembly));
    case Action::EmitObject:
        if (isatty(STDOUT_FILENO) != 0) fail("--emit=obj writes binary data; redirect it to a file");
        finish_with(generate(command, program.sources, module, Compiler::Format::Object));
    default:
        if (const auto error = check_output(command.action_argument, program.sources)) fail(*error);
        if (const auto error =
                link_executable(command, generate(command, program.sources, module, Compiler::Format::Object)))
            fail(*error);
        _exit(0);
    }
}

std::string own_name(std::span<const std::string> words) {
    return words.empty() ? "jitawk" : words[0].substr(words[0].rfind('/') + 1);
}

bool stands_in(std::span<const std::string> words) { return is_name_of_awk(own_name(words)); }

void require_valid(const OptionError& error) {
    if (error) fail(*error + "\nTry 'jitawk --help' for the options.");
}

// Under another awk's name, scripts look for the language's version first.
std::string version_text(bool is_standing_in) {
    const std::string error = load_compiler({}, Compiler::Target::Memory).error;
    return concat(is_standing_in ? "GNU Awk 5.3.2 compatible: jitawk " JITAWK_VERSION
                                 : "jitawk " JITAWK_VERSION " (the language of GNU Awk 5.3)",
                  "\nMIT licence\n", error.empty() ? "" : "Programs are interpreted: " + error + '\n');
}

CommandLine read_command_line(std::span<const std::string> words, bool leaves_own_options) {
    CommandLine command;
    command.run.stands_in = stands_in(words);
    require_valid(parse_command_line(words.subspan(words.empty() ? 0 : 1), leaves_own_options, command));
    if (command.action == Action::Help) finish_with(help_text());
    if (command.action == Action::Version) finish_with(version_text(stands_in(words)));
    return command;
}

// The program is parsed twice, so its files are kept: one may be a pipe.
CommandLine settle_left_options(CommandLine command, std::span<const std::string> words) {
    for (ProgramPart& part : command.parts) {
        if (part.origin == ProgramPart::Origin::File)
            part.contents = read_whole_file(find_program_file(part.value).value_or(part.value));
    }
    if (parse(command.parts, command.run, Encoding::Bytes).program.find_global("ARGV") != ast::kNone) {
        require_valid(check_combination(command));
        return command;
    }
    CommandLine whole = read_command_line(words, false);
    for (ProgramPart& part : whole.parts) {
        const auto known = std::ranges::find(command.parts, part.value, &ProgramPart::value);
        if (known != command.parts.end()) part.contents = known->contents;
    }
    return whole;
}

[[noreturn]] void process(const CommandLine& command, std::span<const std::string> words, const char* stack_limit) {
    for (const std::string& warning : command.warnings) Messages("jitawk").print("warning: " + warning);
    PhaseTimer timer(command.statistics != CommandLine::Statistics::Off);
    const Encoding encoding = adopt_locale(command.run);
    if (command.action == Action::ExplainEscapes) finish_with(explain_escapes(command.action_argument, encoding));
    const ast::Program program = read_program(command, encoding);
    if (command.action == Action::EmitAst) finish_with(ast::dump(program));
    if (command.action == Action::Check) _exit(0);
    if (command.action == Action::Format) format_program(command, program);
    timer.end_phase("parse");

    const bool is_standalone = command.action == Action::Compile || command.action == Action::EmitObject;
    const Analysis analysis =
        analyze(program, command.run, is_standalone ? std::nullopt : std::optional(std::span(command.operands)));
    timer.end_phase("analyse");

    ir::Module module =
        lower(program, analysis, command.run,
              command.profile || command.coverage ? Instrumentation::CountLines : Instrumentation::None);
    ir::add_shortcuts(module);
    module.image.has_operand_assignments = !command.ends_options;
    module.is_verified = command.engine.mode == EngineOptions::Mode::Mixed;
    if (!is_standalone) fix_settings(module, analysis, command.run, encoding);
    if (command.action == Action::Explain)
        finish_with(explain(program, analysis, command.run, encoding) +
                    explain_fast_paths(program, module, command.run));
    if (command.action != Action::Run) translate(command, program, module);
    timer.end_phase("lower");

    MeasuredEngine engine(module, command, program, timer);
    if (const auto error = engine.prepare()) fail(*error);
    timer.end_phase("compile");

    run_program({module.image, command.run, engine, Messages(own_name(words)), encoding}, {words, command.operands},
                stack_limit);
}

}  // namespace
}  // namespace jitawk

int main(int count, char** arguments) {
    using namespace jitawk;
    std::set_new_handler(report_out_of_memory);
    const std::vector<std::string> words(arguments, arguments + count);
    const CommandLine command = read_command_line(words, stands_in(words));
    if (std::getenv("GAWK_PERSIST_FILE") != nullptr)
        fail("GAWK_PERSIST_FILE is set, but persistent memory is not supported");
    run_on_large_stack(command.has_left_options || !std::ranges::all_of(command.parts, is_shallow),
                       [&](const char* stack_limit) {
                           if (command.has_left_options)
                               process(settle_left_options(command, words), words, stack_limit);
                           process(command, words, stack_limit);
                       });
}
