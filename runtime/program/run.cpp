#include "runtime/program/run.h"

#include <unistd.h>

#include <csignal>

#include "runtime/builtins/builtins.h"

namespace jitawk {
namespace {

// The new-handler takes no argument, so it alone finds its context by thread.
thread_local Context* context_for_new_handler = nullptr;  // NOLINT(*-avoid-non-const-global-variables)

void fill_environment(Array& array) {
    for (char** entry = environ; *entry != nullptr; ++entry) {
        const std::string_view text = *entry;
        const size_t equals = std::min(text.find('='), text.size());
        array.set(text.substr(0, equals), text.substr(std::min(equals + 1, text.size())), Kind::Input);
    }
}

void fill_procinfo(Context& context, Array& procinfo, std::span<const std::string> operands) {
    procinfo.set("version", "5.3.2");
    procinfo.set("jitawk", JITAWK_VERSION);
    procinfo.set("platform", "posix");
    procinfo.set("strftime", "%a %b %e %H:%M:%S %Z %Y");
    procinfo.set("FS", "FS");
    if (context.options.csv) procinfo.set("CSV", 1);
    procinfo.set("pid", getpid());
    procinfo.set("ppid", getppid());
    procinfo.set("pgrpid", getpgrp());
    procinfo.set("uid", getuid());
    procinfo.set("euid", geteuid());
    procinfo.set("gid", getgid());
    procinfo.set("egid", getegid());
    std::vector<gid_t> groups(static_cast<size_t>(std::max(getgroups(0, nullptr), 0)));
    groups.resize(static_cast<size_t>(std::max(getgroups(static_cast<int>(groups.size()), groups.data()), 0)));
    for (size_t index = 0; index < groups.size(); ++index) procinfo.set(concat("group", index + 1), groups[index]);
    Array& command_line = procinfo.make_subarray("argv");
    for (size_t index = 0; index < operands.size(); ++index)
        command_line.set(concat(index), operands[index], Kind::Input);
    Array& identifiers = procinfo.make_subarray("identifiers");
    for (const SpecialVariable& special : kSpecials) identifiers.set(special.name, "scalar");
    for (const GlobalSlot& slot : context.program.image.globals) {
        if (!slot.is_variable() || slot.text.empty()) continue;
        using enum GlobalSlot::Role;
        identifiers.set(slot.text, slot.role == Array ? "array" : slot.role == Flexible ? "untyped" : "scalar");
    }
    for (const Builtin& builtin : builtins()) {
        if (is_callable(builtin, context.program.image))
            identifiers.set(builtin.name, builtin.library.empty() ? "builtin" : "extension");
    }
    for (const FunctionEntry& function : context.program.image.functions) identifiers.set(function.name, "user");
}

void fill_function_table(const ProgramImage& image, Array& table) {
    for (const Builtin& builtin : builtins()) {
        if (is_callable(builtin, image)) table.set(builtin.name, builtin.name);
    }
    for (const FunctionEntry& function : image.functions) table.set(function.name, function.name);
    table.is_sealed = true;
}

void prepare(Context& context, const Invocation& invocation) {
    const RunOptions& options = context.options;
    context.standard_output.open_standard(STDOUT_FILENO, options.interactive);
    if (context.environment != nullptr) fill_environment(*context.environment);
    if (context.procinfo != nullptr) fill_procinfo(context, *context.procinfo, invocation.command_line);
    Array* function_table = options.has_extensions() ? context.globals.find_array("FUNCTAB") : nullptr;
    if (function_table != nullptr) fill_function_table(context.program.image, *function_table);
    const char separator = options.csv_separator != 0 ? options.csv_separator : ',';
    if (options.csv) {
        context.field_syntax.choose_csv(separator);
        context.record_separator.choose_csv();
    }
    if (context.quotes_output) set_special(context, Special::OFS, std::string{separator});
    context.input.set_operands(invocation.operands);
    for (const std::string& assignment : options.assignments) context.globals.assign_from_outside(assignment);
}

void run_phase(Context& context, Phase phase, uint32_t unit) {
    context.phase = phase;
    Value result;
    context.program.executor.call(context, unit, &result);
}

}  // namespace

void report_out_of_memory() {
    // Each failure gives the next one less to do, down to a fixed message.
    if (Context* context = std::exchange(context_for_new_handler, nullptr)) {
        context->release_reserve();
        context->fail("out of memory");
    }
    write_all(STDERR_FILENO, "jitawk: fatal: out of memory\n");
    _exit(2);
}

void run_program(const Program& program, const Invocation& invocation, const char* stack_limit) {
    // Writes report these as errors instead.
    std::signal(SIGPIPE, SIG_IGN);
    std::signal(SIGXFSZ, SIG_IGN);
    std::signal(SIGCHLD, SIG_DFL);
    Context context(program, stack_limit);
    context_for_new_handler = &context;
    prepare(context, invocation);
    program.executor.start(context);
    run_phase(context, Phase::Begin, kBeginUnit);
    context.input.check_sandbox();
    if (context.unwinding == Unwinding::No && program.image.reads_input) run_phase(context, Phase::Main, kMainUnit);
    context.unwinding = Unwinding::No;
    run_phase(context, Phase::End, kEndUnit);
    context.exit(context.exit_status);
}

}  // namespace jitawk
