#include "runtime/run/run.h"

#include <unistd.h>

#include <csignal>

#include "runtime/builtins/builtins.h"
#include "runtime/io/file_lists.h"
#include "runtime/parallel/dispatcher.h"
#include "runtime/partial/merge.h"
#include "runtime/partial/part.h"

namespace jitawk {
namespace {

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
    if (context.conversions.big_numbers != nullptr) context.conversions.big_numbers->describe(procinfo);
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
    for (const std::string_view name : {"RSTART", "RLENGTH"}) identifiers.set(name, "scalar");
    for (const std::string_view name : {"ARGV", "ENVIRON", "FUNCTAB", "SYMTAB"}) identifiers.set(name, "array");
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
    context.standard_output.open_standard_output(options.interactive);
    if (options.part.is_last_step()) context.streams.compression.apply(context.standard_output, "");
    if (context.environment != nullptr) fill_environment(*context.environment);
    if (context.procinfo != nullptr) fill_procinfo(context, *context.procinfo, invocation.command_line);
    Array* function_table = options.has_extensions() ? context.globals.find_array("FUNCTAB") : nullptr;
    if (function_table != nullptr) fill_function_table(context.program.image, *function_table);
    if (options.part.step == PartOptions::Step::None) {
        const bool has_plan = !context.program.image.plans.empty() && options.jobs != 1;
        context.input.start(invocation.operands,
                            has_plan ? std::make_unique<Dispatcher>(context) : std::make_unique<InputSharer>());
    } else {
        context.input.start({}, std::make_unique<InputSharer>());
        context.input.write_rejected();
    }
    for (const std::string& assignment : options.assignments) context.globals.assign_from_outside(assignment);
    for (const BigConstant& constant : context.program.image.big_constants) {
        const Buffer text(constant.text);
        const Owned number = context.conversions.big_numbers->number_of(Text::view_of(text.view()),
                                                                        {.non_decimal = options.has_extensions()});
        context.heap.assign(context.globals.slots()[constant.slot], number.get());
    }
}

// All that the main thread does outside the pool is in order.
void run_main_rules(Context& context) {
    const ThreadPool& pool = context.serial->pool;
    const auto read_clock = [&] { return pool.is_timed ? seconds_of_this_thread() - pool.main_seconds : 0; };
    const double start = read_clock();
    context.run_unit(Phase::Main, kMainUnit);
    context.serial->statistics.ordered_seconds += read_clock() - start;
}

void run_up_to_end(Context& context) {
    context.run_unit(Phase::Begin, kBeginUnit);
    context.input.check_sandbox();
    context.input.write_rejected();
    if (context.unwinding == Unwinding::No && context.program.image.reads_input) run_main_rules(context);
}

// Returns only if END is to run.
void run_step_of_job(Context& context, std::span<const std::string> operands) {
    using enum PartOptions::Step;
    Job job(context);
    switch (context.options.part.step) {
    case Check: check_job(job); break;
    case Survey: survey_part(job, operands); break;
    case Part: run_part(job, operands); break;
    case MergeToState: merge_into_state(job, operands); break;
    default: return merge_for_end(job, operands);
    }
    job.restore_output();
    context.serial->exit(context, 0);
}

}  // namespace

void report_out_of_memory() {
    // Each failure gives the next one less to do, down to a fixed message.
    ShortageScope::give_up();
    write_all(STDERR_FILENO, "jitawk: fatal: out of memory\n");
    _exit(2);
}

void run_program(const Program& program, const Invocation& invocation, const char* stack_limit) {
    // Writes report these as errors instead.
    std::signal(SIGPIPE, SIG_IGN);
    std::signal(SIGXFSZ, SIG_IGN);
    std::signal(SIGCHLD, SIG_DFL);
    SerialState serial(program.options.jobs);
    Context context(program, &serial, stack_limit);
    // Set aside, so that there is memory to report that it has run out.
    auto reserve = std::make_unique_for_overwrite<char[]>(32768);
    const ShortageScope scope([&] {
        const checks::Scope any_operation_may_run_out;
        reserve.reset();
        context.fail("out of memory");
    });
    const std::vector<std::string> operands = expand_operands(invocation.operands, program.options, context.errors);
    prepare(context, {invocation.command_line, operands});
    program.executor.start(context);
    if (program.options.part.step == PartOptions::Step::None) {
        run_up_to_end(context);
    } else {
        run_step_of_job(context, operands);
    }
    context.unwinding = Unwinding::No;
    context.run_unit(Phase::End, kEndUnit);
    serial.exit(context, serial.exit_status);
}

}  // namespace jitawk
