// The entry point of a native executable. driver/executable.h tells how the program is added.
#include <unistd.h>

#include "runtime/program/option_reader.h"
#include "runtime/run/native_program.h"
#include "runtime/run/run.h"
#include "runtime/support/archive.h"
#include "runtime/support/large_stack.h"

asm(".pushsection .program, \"ax\"\n.balign 8\n.globl jitawk_program_address\njitawk_program_address: .quad "
    "0\n.popsection");
extern "C" const jitawk::NativeProgram* const jitawk_program_address;

namespace jitawk {
namespace {

class NativeExecutor final : public Executor {
public:
    void call(Context& context, uint32_t unit, Value* frame) override {
        jitawk_program_address->entries[unit](&context, context.globals.slots(), frame, 0);
    }
};

[[noreturn]] void refuse(std::string_view name, std::string_view message) {
    write_all(STDERR_FILENO, concat(name, ": ", message, '\n'));
    _exit(2);
}

std::string help_text(std::string_view name, const ProgramImage& image) {
    std::vector<const OptionSyntax*> options;
    for (const RunOption& option : run_options()) {
        if (!option.shapes_program) options.push_back(&option);
    }
    std::string text;
    for (const std::string& line : image.head_comment) text += line + '\n';
    return concat(text, text.empty() ? "" : "\n", "Usage: ", name, " [OPTION...] [FILE | NAME=VALUE]...\n",
                  describe_options(options));
}

// The comment's first line that has the word "version", or else its first line.
std::string version_text(std::string_view name, const ProgramImage& image) {
    const auto has_version = [](std::string_view line) {
        const auto match = std::ranges::search(line, std::string_view("version"), {}, ascii_lower);
        return !match.empty() && (match.begin() == line.begin() || !is_name_part(match.begin()[-1]));
    };
    const std::vector<std::string>& lines = image.head_comment;
    const auto found = std::ranges::find_if(lines, has_version);
    return concat(found != lines.end() ? trim_blanks(*found)
                  : lines.empty()      ? name
                                       : lines.front(),
                  "\nCompiled by jitawk " JITAWK_VERSION "\n");
}

// A program that reads ARGV gets these two words itself.
void answer_question(std::string_view name, std::string_view word, const ProgramImage& image) {
    if (image.reads_arguments || (word != "--help" && word != "--version")) return;
    if (const int error =
            write_all(STDOUT_FILENO, word == "--help" ? help_text(name, image) : version_text(name, image)))
        refuse(name, "cannot write to standard output: " + error_text(error));
    _exit(0);
}

// Returns the operands. As for an awk script, an unknown option is the first of them.
std::span<const std::string> read_options(std::string_view name, const ProgramImage& image,
                                          std::span<const std::string> words, bool are_defaults, RunOptions& options) {
    std::vector<const OptionSyntax*> known;
    for (const RunOption& option : run_options()) known.push_back(&option);
    OptionReader reader(std::move(known), words);
    while (const std::optional<OptionReader::Option> option = reader.next()) {
        if (option->is_unknown) answer_question(name, reader.next_word(), image);
        if (option->is_unknown) break;
        if (option->syntax == nullptr) refuse(name, option->error);
        const auto& row = static_cast<const RunOption&>(*option->syntax);
        if (row.shapes_program && !are_defaults)
            refuse(name, concat("--", row.name, " can be given only when compiling"));
        if (const OptionError error = row.apply(options, option->value))
            refuse(name, concat("--", row.name, ": ", *error));
    }
    return reader.operands();
}

}  // namespace
}  // namespace jitawk

int main(int count, char** arguments) {
    using namespace jitawk;
    std::set_new_handler(report_out_of_memory);
    const std::vector<std::string> words =
        count > 0 ? std::vector<std::string>(arguments, arguments + count) : std::vector<std::string>{"awk"};
    const std::string name = words.front().substr(words.front().rfind('/') + 1);
    if (jitawk_program_address == nullptr) refuse(name, "this is the runtime that jitawk --compile adds a program to");
    const auto image = deserialize<ProgramImage>({jitawk_program_address->image, jitawk_program_address->image_size});
    RunOptions options;
    options.stands_in = is_name_of_awk(name);
    read_options(name, image, image.default_options, true, options);
    const std::span<const std::string> operands =
        read_options(name, image, std::span(words).subspan(1), false, options);
    if (const OptionError error = check_run_options(options)) refuse(name, *error);
    NativeExecutor executor;
    const Program program{image, options, executor, Messages(name), adopt_locale(options)};
    run_on_large_stack(!image.functions.empty(),
                       [&](const char* stack_limit) { run_program(program, {words, operands}, stack_limit); });
}
