#include "driver/command_line.h"

#include "driver/mawk_words.h"
#include "jit/installation.h"
#include "runtime/program/option_reader.h"
#include "runtime/support/shared_library.h"

namespace jitawk {
namespace {

using enum OptionSyntax::Argument;
using Action = CommandLine::Action;
using Origin = ProgramPart::Origin;

constexpr std::string_view kOneAction =
    "only one of --check, --compile, --emit, --explain, --explain-escapes and --pretty-print can be given";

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
    constexpr Choice<Mode> kModes[] = {
        {"auto", Mode::Auto}, {"jit", Mode::Jit}, {"stitch", Mode::Stitch}, {"interp", Mode::Interp}};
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

OptionError set_target(CommandLine& command, std::string_view value) {
    if (value != "aarch64" && value != "x86_64") return unknown_choice(value, "aarch64, x86_64");
    command.engine.code.target = value == kOwnArchitecture ? "" : value;
    if (value == kOwnArchitecture || !find_installed_file(value).empty()) return {};
    return concat("this build of jitawk compiles only for ", kOwnArchitecture, "; the portable packages do for both");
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
    command.profile = value.empty() ? "/dev/stderr" : value;
    return {};
}

OptionError set_coverage(CommandLine& command, std::string_view value) {
    command.coverage = value;
    return value.empty() ? OptionError("the value is empty") : OptionError();
}

OptionError set_variables(CommandLine& command, std::string_view value) {
    command.variables = value.empty() ? "awkvars.out" : value;
    command.run.dumps_variables = true;
    return {};
}

OptionError set_format(CommandLine& command, std::string_view value) {
    return set_action<Action::Format>(command, value.empty() ? "awkprof.out" : value);
}

// `Path` leads from the command line through its members to the flag.
template <bool Setting, auto... Path>
OptionError set_member(CommandLine& command, std::string_view) {
    (command.*....*Path) = Setting;
    return {};
}

// clang-format off
constexpr DriverOption kDriverOptions[] = {
    {{Subject::Program, "file", 'f', Required, "FILE", "read the program from FILE"}, add_part<Origin::File>},
    {{Subject::Program, "source", 'e', Required, "TEXT", "take TEXT as a part of the program"}, add_part<Origin::Text>},
    {{Subject::Program, "exec", 'E', Required, "FILE", "like -f, and the last option; for #! lines"}, add_script},
    {{Subject::Program, "include", 'i', Required, "FILE", "include FILE once; 'inplace' edits the input files"}, add_part<Origin::Include>},
    {{Subject::Program, "load", 'l', Required, "NAME", "load a built-in library"}, add_part<Origin::Library>},
    {{Subject::Inspecting, "check", 0, None, "", "report errors and doubtful code without running"}, set_action<Action::Check>},
    {{Subject::Inspecting, "pretty-print", 'o', Optional, "FILE", "format the program, to awkprof.out; - is standard output"}, set_format},
    {{Subject::Inspecting, "dump-variables", 'd', Optional, "FILE", "write the variables at the end, to awkvars.out"}, set_variables},
    {{Subject::Inspecting, "coverage", 0, Required, "FILE", "add the lines that ran to FILE, in lcov's format"}, set_coverage},
    {{Subject::Inspecting, "lint", 'L', Optional, "fatal", "warn about doubtful and unportable code"}, set_lint},
    {{Subject::Compiling, "compile", 0, Required, "FILE", "write a native executable instead of running"}, set_action<Action::Compile>},
    {{Subject::Compiling, "static", 0, None, "", "with --compile, depend on no shared library"}, set_member<true, &CommandLine::links_statically>},
    {{Subject::Compiling, "target", 0, Required, "aarch64|x86_64", "with --compile or --emit, the architecture to compile for"}, set_target},
    {{Subject::Compiling, "engine", 0, Required, "auto|jit|stitch|interp", "compile hot code, compile or stitch everything, or neither"}, set_engine},
    {{Subject::Compiling, "no-cache", 0, None, "", "neither use nor keep compiled code between runs"}, set_member<false, &CommandLine::engine, &EngineOptions::uses_cache>},
    {{Subject::Compiling, "fill-cache", 0, None, "", "before exiting, compile all that ran and keep it"}, set_member<true, &CommandLine::engine, &EngineOptions::fills_cache>},
    {{Subject::Compiling, "switch-seed", 0, Required, "N", "for testing: change engine at random points"}, set_switch_seed},
    {{Subject::Compiling, "optimize", 'O', Optional, "LEVEL", "LLVM's effort, from 0 to 3 (default 2)"}, set_level},
    {{Subject::Compiling, "no-optimize", 's', None, "", "the same as -O0"}, [](CommandLine& command, std::string_view) { return set_level(command, "0"); }},
    {{Subject::Compiling, "passes", 0, Required, "PIPELINE", "run these LLVM passes instead"}, set_code_option<&CodeOptions::passes>},
    {{Subject::Compiling, "cpu", 0, Required, "NAME", "generate code for this CPU, or 'native'"}, set_code_option<&CodeOptions::cpu>},
    {{Subject::Inspecting, "emit", 0, Required, "FORM", "print the program as ast, ir, llvm, asm or obj"}, set_emit},
    {{Subject::Inspecting, "explain", 0, None, "", "describe how the program would run"}, set_action<Action::Explain>},
    {{Subject::Inspecting, "explain-escapes", 0, Required, "TEXT", "show what a replacement means in each awk"}, set_action<Action::ExplainEscapes>},
    {{Subject::Inspecting, "stats", 0, Optional, "json", "report time and memory on standard error"}, set_statistics},
    {{Subject::Inspecting, "profile", 'p', Optional, "FILE", "list the program with counts and times"}, set_profile},
    {{Subject::Inspecting, "symbols", 0, None, "", "let perf and gdb name compiled awk functions"}, set_member<true, &CommandLine::engine, &EngineOptions::code, &CodeOptions::names_code>},
    {{Subject::Other, "help", 'h', None, "", "print this help"}, set_action<Action::Help>},
    {{Subject::Other, "version", 'V', None, "", "print the version"}, set_action<Action::Version>},
    {{Subject::Other, "usage", 0, None, "", ""}, set_action<Action::Help>},
    {{Subject::Other, "copyright", 'C', None, "", ""}, set_action<Action::Version>},
    // gawk's, which must not be ignored. The argument's name says what is refused.
    {{Subject::Other, "debug", 'D', Optional, "the debugger", ""}, nullptr},
    {{Subject::Other, "persist", 'T', Optional, "persistent memory", ""}, nullptr},
    {{Subject::Other, "gen-pot", 'g', None, "extracting strings to translate", ""}, nullptr},
    {{Subject::Other, "trace", 'I', None, "tracing", ""}, nullptr},
    {{Subject::Other, "lint-old", 't', None, "checking against the original awk", ""}, nullptr},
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

bool is_refused(const OptionSyntax& syntax) {
    const DriverOption* option = find_named(kDriverOptions, syntax.name);
    return option != nullptr && option->apply == nullptr;
}

OptionError apply_named(std::string_view name, std::string_view value, CommandLine& command) {
    const std::vector<const OptionSyntax*> options = all_options();
    return apply(**std::ranges::find(options, name, &OptionSyntax::name), value, command);
}

// Takes them off the reader, if it is at a -W that means nothing to gawk, or at mawk's -W dump.
std::optional<std::vector<MawkWord>> take_mawk_words(OptionReader& reader) {
    if (!reader.next_word().starts_with("-W")) return std::nullopt;
    const std::optional<OptionReader::Option> own = OptionReader(reader).next();
    if (own && own->syntax != nullptr && !is_refused(*own->syntax) && own->syntax->name != "dump-variables")
        return std::nullopt;
    OptionReader ahead = reader;
    std::string_view text = ahead.take_word().substr(2);
    if (text.empty() && !ahead.operands().empty()) text = ahead.take_word();
    std::optional<std::vector<MawkWord>> words = read_mawk_words(text);
    if (words && !words->empty()) reader = ahead;
    return words && !words->empty() ? words : std::nullopt;
}

OptionError apply_mawk_word(MawkWord word, OptionReader& reader, CommandLine& command) {
    size_t seed = 0;
    if (word.name == "random" && !parse_count(word.value, 0, ~size_t{0}, seed)) {
        command.parts.insert(command.parts.begin(), {Origin::Text, concat("BEGIN { srand(", seed, ") }")});
        return {};
    }
    if (word.option.empty()) {
        command.warnings.push_back(concat("-W ", word.name, " has no effect"));
        return {};
    }
    if (word.name == "exec" && word.value.empty() && !reader.operands().empty()) word.value = reader.take_word();
    return apply_named(word.option, word.value, command);
}

bool is_unknown_to_gawk(const OptionReader::Option& option, std::string_view word) {
    return word.starts_with("--") &&
           (option.syntax == nullptr || (option.syntax->letter == 0 && option.syntax->name != "usage"));
}

OptionError read_options(OptionReader& reader, bool leaves_own_options, CommandLine& command) {
    while (!command.ends_options) {
        if (const std::optional<std::vector<MawkWord>> words = take_mawk_words(reader)) {
            for (const MawkWord& word : *words) {
                if (OptionError error = apply_mawk_word(word, reader, command)) return error;
            }
            continue;
        }
        const OptionReader before = reader;
        const std::optional<OptionReader::Option> option = reader.next();
        // Once there is a program, an unknown option is for it to read from ARGV.
        if (!option || (option->is_unknown && command.has_main_program)) break;
        if (leaves_own_options && command.has_main_program && command.action == Action::Run &&
            is_unknown_to_gawk(*option, before.next_word())) {
            command.has_left_options = true;
            reader = before;
            break;
        }
        if (option->syntax == nullptr) return option->error;
        if (const OptionError error = apply(*option->syntax, option->value, command)) {
            const char letter = option->syntax->letter;
            return concat(letter != 0 ? concat('-', letter, '/') : "", "--", option->syntax->name, ": ", *error);
        }
    }
    return {};
}

}  // namespace

OptionError check_combination(const CommandLine& command) {
    if (command.links_statically && command.action != Action::Compile) return "--static needs --compile";
    const CodeOptions& code = command.engine.code;
    if (!code.target.empty() && command.action == Action::Run) return "--target needs --compile or --emit";
    if (!code.target.empty() && code.cpu == "native") return concat("--cpu=native names no CPU of ", code.target);
    if ((command.coverage || command.variables) && command.run.part.step != PartOptions::Step::None)
        return "--coverage and --dump-variables cannot be used for partial results";
    if (command.action != Action::Compile) return check_run_options(command.run);
    if (command.links_statically && command.run.big_numbers)
        return "--static cannot include MPFR for -M, which is loaded at run time";
    if (command.links_statically && command.run.perl_regex && !(is_linked_in("libonig.so.5") && code.target.empty()))
        return "--static cannot include Oniguruma for --regex=perl, which this build loads at run time";
    const std::string& encoding = command.run.encoding;
    if (command.links_statically && !encoding.empty() && encoding != "auto" &&
        !equal_ignoring_ascii_case(encoding, "UTF-8")) {
        return concat("--static cannot include the converter for --encoding=", encoding,
                      ", which the C library loads at run time");
    }
    if (!command.operands.empty())
        return concat("--compile takes no operands such as ", in_quotes(command.operands[0]),
                      "; give them to the executable");
    if (command.run.part.step != PartOptions::Step::None || command.run.part.check())
        return "the options for partial results cannot be compiled in; give them to the executable";
    if (command.profile || command.statistics != CommandLine::Statistics::Off || command.coverage || command.variables)
        return "--coverage, --dump-variables, --profile and --stats cannot be compiled into an executable";
    return {};
}

OptionError parse_command_line(std::span<const std::string> words, bool leaves_own_options, CommandLine& command) {
    if (std::getenv("POSIXLY_CORRECT") != nullptr) apply_named("posix", "", command);
    OptionReader reader(all_options(), words);
    if (OptionError error = read_options(reader, leaves_own_options, command)) return error;
    std::span<const std::string> operands = reader.operands();
    if (!command.has_main_program && command.action < Action::ExplainEscapes) {
        if (operands.empty()) return "there is no program";
        add_part<Origin::Text>(command, operands.front());
        operands = operands.subspan(1);
    }
    command.operands.assign(operands.begin(), operands.end());
    command.engine.code.inlines_runtime = command.run.uses(Optimisation::Inlining);
    command.engine.uses_cache &= !command.run.sandbox;
    command.engine.times_tiers = command.statistics != CommandLine::Statistics::Off;
    if (command.profile || command.coverage || command.variables) command.run.jobs = 1;
    return command.has_left_options ? OptionError() : check_combination(command);
}

std::string help_text() {
    return "Usage: jitawk [OPTION...] 'PROGRAM' [FILE | NAME=VALUE]...\n"
           "       jitawk [OPTION...] -f PROGRAM_FILE [FILE | NAME=VALUE]...\n\n"
           "An awk with gawk's language, compiled to machine code.\n" +
           describe_options(all_options());
}

}  // namespace jitawk
