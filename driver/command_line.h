#pragma once

#include "frontend/parse.h"
#include "jit/engine.h"

namespace jitawk {

struct CommandLine {
    enum class Action : uint8_t {
        Run,
        Compile,
        EmitAst,
        EmitIr,
        EmitLlvm,
        EmitAssembly,
        EmitObject,
        Explain,
        Check,
        Format,
        ExplainEscapes,
        Help,
        Version
    };
    enum class Lint : uint8_t { Off, Warn, Fatal };
    enum class Statistics : uint8_t { Off, Text, Json };

    Action action = Action::Run;
    std::string action_argument;  // The file to compile or format to, or the escapes to explain.
    std::vector<ProgramPart> parts;
    bool has_main_program = false;
    bool ends_options = false;
    std::vector<std::string> operands;
    bool has_left_options = false;  // Among the operands; see parse_command_line().
    std::vector<std::string> warnings;

    RunOptions run;
    std::vector<std::string> run_option_words;  // A native binary's defaults.
    EngineOptions engine;
    bool links_statically = false;
    Lint lint = Lint::Off;
    Statistics statistics = Statistics::Off;
    // Where these reports go.
    std::optional<std::string> profile;
    std::optional<std::string> coverage;
    std::optional<std::string> variables;
};

// Returns a message if the words are not valid. They do not include the program's own name. With
// `leaves_own_options`, those after -f that gawk does not have are left for the program, in case it reads ARGV.
OptionError parse_command_line(std::span<const std::string> words, bool leaves_own_options, CommandLine& command);

// parse_command_line() does this, unless it has left options.
OptionError check_combination(const CommandLine& command);

std::string help_text();

}  // namespace jitawk
