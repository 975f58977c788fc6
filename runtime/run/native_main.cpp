// The entry point of a native binary. The compiler's object file supplies the program.
#include <unistd.h>

#include "runtime/program/option_reader.h"
#include "runtime/run/native_program.h"
#include "runtime/run/run.h"
#include "runtime/support/archive.h"
#include "runtime/support/large_stack.h"

extern "C" const jitawk::NativeProgram jitawk_program;

namespace jitawk {
namespace {

class NativeExecutor final : public Executor {
public:
    void call(Context& context, uint32_t unit, Value* frame) override {
        jitawk_program.entries[unit](&context, context.globals.slots(), frame, 0);
    }
};

[[noreturn]] void refuse(std::string_view name, std::string_view message) {
    write_all(STDERR_FILENO, concat(name, ": ", message, '\n'));
    _exit(2);
}

// Returns the operands. As for an awk script, an unknown option is the first of them.
std::span<const std::string> read_options(std::string_view name, std::span<const std::string> words, bool are_defaults,
                                          RunOptions& options) {
    std::vector<const OptionSyntax*> known;
    for (const RunOption& option : run_options()) known.push_back(&option);
    OptionReader reader(std::move(known), words);
    while (const std::optional<OptionReader::Option> option = reader.next()) {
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
    const auto image = deserialize<ProgramImage>({jitawk_program.image, jitawk_program.image_size});
    RunOptions options;
    options.stands_in = is_name_of_awk(name);
    read_options(name, image.default_options, true, options);
    const std::span<const std::string> operands = read_options(name, std::span(words).subspan(1), false, options);
    if (const OptionError error = check_run_options(options)) refuse(name, *error);
    NativeExecutor executor;
    const Program program{image, options, executor, Messages(name), adopt_locale(options)};
    run_on_large_stack(!image.functions.empty(),
                       [&](const char* stack_limit) { run_program(program, {words, operands}, stack_limit); });
}
