#include "driver/command_line.h"

#include "runtime/program/option_reader.h"

namespace jitawk {
namespace {

using enum OptionSyntax::Argument;
using Action = CommandLine::Action;
using Origin = ProgramPart::Origin;

constexpr std::string_view kOneAction = "only one of --compile, --emit, --explain and --explain-escapes can be given";

struct DriverOption : OptionSyntax {
    OptionError (*apply)(CommandLine& command, std::string_view value);  // Null if it is refused.
};

template <typename Meaning>
struct Choice {
    std::string_view name;
    Meaning meaning;
};

template <typename Meaning, size_t Count>
OptionError choose(const Choice<Meaning> (&choices)[Count], std::string_view value, Meaning& chosen) {
    const Choice<Meaning>* choice = find_named(choices, value);
    if (choice == nullptr) return unknown_choice(value, list_names(choices));
    chosen = choice->meaning;
    return {};
}

template <Origin From>
OptionError add_part(CommandLine& command, std::string_view value) {
    command.parts.push_back({From, std::string(value)});
    command.has_main_program |= From == Origin::Text || From == Origin::File;
    return {};
}

OptionError add_script(CommandLine& command, std::string_view value) {
    command.ends_options = true;
    return add_part<Origin::File>(command, value);
}

template <Action Chosen>
OptionError set_action(CommandLine& command, std::string_view value) {
    if (Chosen < Action::Help && command.action != Action::Run) return std::string(kOneAction);
    command.action = Chosen;
    command.action_argument = value;
    return {};
}

OptionError set_emit(CommandLine& command, std::string_view value) {
    constexpr Choice<Action> kForms[] = {{"ast", Action::EmitAst},
                                         {"ir", Action::EmitIr},
                                         {"llvm", Action::EmitLlvm},
                                         {"asm", Action::EmitAssembly},
                                         {"obj", Action::EmitObject}};
    return command.action != Action::Run ? std::string(kOneAction) : choose(kForms, value, command.action);
}

OptionError set_engine(CommandLine& command, std::string_view value) {
    using Mode = EngineOptions::Mode;
    constexpr Choice<Mode> kModes[] = {{"auto", Mode::Auto}, {"jit", Mode::Jit}, {"interp", Mode::Interp}};
    return choose(kModes, value, command.engine.mode);
}

OptionError set_switch_seed(CommandLine& command, std::string_view value) {
    command.engine.mode = EngineOptions::Mode::Mixed;
    return parse_count(value, 0, ~size_t{0}, command.engine.seed);
}

// gawk's -O takes no level.
OptionError set_level(CommandLine& command, std::string_view value) {
    constexpr Choice<int> kLevels[] = {{"0", 0}, {"1", 1}, {"2", 2}, {"3", 3}};
    return choose(kLevels, value.empty() ? "2" : value, command.engine.code.level);
}

template <std::string CodeOptions::* Setting>
OptionError set_code_option(CommandLine& command, std::string_view value) {
    command.engine.code.*Setting = value;
    return value.empty() ? OptionError("the value is empty") : OptionError();
}

OptionError set_lint(CommandLine& command, std::string_view value) {
    using enum CommandLine::Lint;
    constexpr Choice<CommandLine::Lint> kKinds[] = {{"fatal", Fatal}, {"invalid", Warn}, {"no-ext", Warn}};
    command.lint = Warn;
    return value.empty() ? OptionError() : choose(kKinds, value, command.lint);
}

OptionError set_statistics(CommandLine& command, std::string_view value) {
    command.statistics = value.empty() ? CommandLine::Statistics::Text : CommandLine::Statistics::Json;
    return value.empty() || value == "json" ? OptionError() : unknown_choice(value, "json");
}

OptionError set_profile(CommandLine& command, std::string_view value) {
    command.profile = value;
    return {};
}

OptionError set_static(CommandLine& command, std::string_view) {
    command.links_statically = true;
    return {};
}

OptionError name_code(CommandLine& command, std::string_view) {
    command.engine.code.names_code = true;
    return {};
}

// clang-format off
constexpr DriverOption kDriverOptions[] = {
    {{"file", 'f', Required, "FILE", "read the program from FILE"}, add_part<Origin::File>},
    {{"source", 'e', Required, "TEXT", "take TEXT as a part of the program"}, add_part<Origin::Text>},
    {{"exec", 'E', Required, "FILE", "like -f, and the last option; for #! lines"}, add_script},
    {{"include", 'i', Required, "FILE", "include FILE once; 'inplace' edits the input files"}, add_part<Origin::Include>},
    {{"load", 'l', Required, "NAME", "load a built-in library"}, add_part<Origin::Library>},
    {{"lint", 'L', Optional, "fatal", "warn about doubtful and unportable code"}, set_lint},
    {{"compile", 0, Required, "FILE", "write a native executable instead of running"}, set_action<Action::Compile>},
    {{"static", 0, None, "", "with --compile, depend on no shared library"}, set_static},
    {{"engine", 0, Required, "auto|jit|interp", "when to compile: hot code, everything, or never"}, set_engine},
    {{"switch-seed", 0, Required, "N", "for testing: change engine at random points"}, set_switch_seed},
    {{"optimize", 'O', Optional, "LEVEL", "LLVM's effort, from 0 to 3 (default 2)"}, set_level},
    {{"no-optimize", 's', None, "", "the same as -O0"}, [](CommandLine& command, std::string_view) { return set_level(command, "0"); }},
    {{"passes", 0, Required, "PIPELINE", "run these LLVM passes instead"}, set_code_option<&CodeOptions::passes>},
    {{"cpu", 0, Required, "NAME", "generate code for this CPU, or 'native'"}, set_code_option<&CodeOptions::cpu>},
    {{"emit", 0, Required, "FORM", "print the program as ast, ir, llvm, asm or obj"}, set_emit},
    {{"explain", 0, None, "", "describe how the program would run"}, set_action<Action::Explain>},
    {{"explain-escapes", 0, Required, "TEXT", "show what a replacement means in each awk"}, set_action<Action::ExplainEscapes>},
    {{"stats", 0, Optional, "json", "report time and memory on standard error"}, set_statistics},
    {{"profile", 'p', Optional, "FILE", "list the program with counts and times"}, set_profile},
    {{"symbols", 0, None, "", "let perf and gdb name compiled awk functions"}, name_code},
    {{"help", 'h', None, "", "print this help"}, set_action<Action::Help>},
    {{"version", 'V', None, "", "print the version"}, set_action<Action::Version>},
    {{"usage", 0, None, "", ""}, set_action<Action::Help>},
    {{"copyright", 'C', None, "", ""}, set_action<Action::Version>},
    // gawk's, which must not be ignored. The argument's name says what is refused.
    {{"bignum", 'M', None, "arbitrary-precision arithmetic", ""}, nullptr},
    {{"debug", 'D', Optional, "the debugger", ""}, nullptr},
    {{"pretty-print", 'o', Optional, "the pretty-printer", ""}, nullptr},
    {{"persist", 'T', Optional, "persistent memory", ""}, nullptr},
    {{"dump-variables", 'd', Optional, "dumping variables", ""}, nullptr},
    {{"gen-pot", 'g', None, "extracting strings to translate", ""}, nullptr},
    {{"trace", 'I', None, "tracing", ""}, nullptr},
    {{"lint-old", 't', None, "checking against the original awk", ""}, nullptr},
    {{"use-lc-numeric", 'N', None, "the locale's decimal point (see --decimal-comma)", ""}, nullptr},
};
// clang-format on

std::vector<const OptionSyntax*> all_options() {
    std::vector<const OptionSyntax*> options;
    options.reserve(std::size(kDriverOptions) + run_options().size());
    for (const RunOption& option : run_options()) options.push_back(&option);
    for (const DriverOption& option : kDriverOptions) options.push_back(&option);
    return options;
}

OptionError apply(const OptionSyntax& syntax, std::string_view value, CommandLine& command) {
    if (const RunOption* option = find_named(run_options(), syntax.name)) {
        command.run_option_words.push_back(concat("--", syntax.name, syntax.argument == None ? "" : "=", value));
        return option->apply(command.run, value);
    }
    const DriverOption& option = *find_named(kDriverOptions, syntax.name);
    return option.apply != nullptr ? option.apply(command, value) : concat(option.argument_name, " is not supported");
}

OptionError check_combination(const CommandLine& command) {
    if (command.links_statically && command.action != Action::Compile) return "--static needs --compile";
    if (command.action != Action::Compile) return check_run_options(command.run);
    const std::string& encoding = command.run.encoding;
    if (command.links_statically && !encoding.empty() && encoding != "auto" &&
        !equal_ignoring_ascii_case(encoding, "UTF-8")) {
        return concat("--static cannot include the converter for --encoding=", encoding,
                      ", which the C library loads at run time");
    }
    if (!command.operands.empty())
        return concat("--compile takes no operands such as ", in_quotes(command.operands[0]),
                      "; give them to the executable");
    if (command.profile || command.statistics != CommandLine::Statistics::Off)
        return "--profile and --stats cannot be compiled into an executable";
    return {};
}

}  // namespace

OptionError parse_command_line(std::span<const std::string> words, CommandLine& command) {
    OptionReader reader(all_options(), words);
    while (!command.ends_options) {
        const std::optional<OptionReader::Option> option = reader.next();
        // Once there is a program, an unknown option is for it to read from ARGV.
        if (!option || (option->is_unknown && command.has_main_program)) break;
        if (option->syntax == nullptr) return option->error;
        if (const OptionError error = apply(*option->syntax, option->value, command)) {
            const char letter = option->syntax->letter;
            return concat(letter != 0 ? concat('-', letter, '/') : "", "--", option->syntax->name, ": ", *error);
        }
    }
    std::span<const std::string> operands = reader.operands();
    if (!command.has_main_program && command.action < Action::ExplainEscapes) {
        if (operands.empty()) return "there is no program";
        add_part<Origin::Text>(command, operands.front());
        operands = operands.subspan(1);
    }
    command.operands.assign(operands.begin(), operands.end());
    command.engine.code.inlines_runtime = command.run.uses(Optimisation::Inlining);
    if (command.profile) command.run.jobs = 1;
    return check_combination(command);
}

std::string help_text() {
    return "Usage: jitawk [OPTION...] 'PROGRAM' [FILE | NAME=VALUE]...\n"
           "       jitawk [OPTION...] -f PROGRAM_FILE [FILE | NAME=VALUE]...\n\n"
           "An awk with gawk's language, compiled to machine code.\n\n" +
           describe_options(all_options());
}

}  // namespace jitawk
