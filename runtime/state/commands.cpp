#include "runtime/state/commands.h"

#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>

#include "runtime/value/key_list.h"

namespace jitawk {

namespace {

std::vector<std::string> environment_entries(Context& context, const Array& environment) {
    std::vector<std::string> entries;
    Buffer scratch;
    const KeyList names(context.heap, environment);
    for (const Key name : names.keys()) {
        const Value value = *environment.find(name);
        // Looking for a name makes an element, but must not export it.
        if (value.kind() != Kind::Array && !value.is_unset())
            entries.push_back(concat(name.to_text(scratch).view(), '=', to_string(context.conversions, value)));
    }
    return entries;
}

}  // namespace

pid_t start_command(Context& context, const std::string& command, ChildStreams streams) {
    if (const Output& standard = context.standard_output; streams.output < 0) {
        // A merge's --lines file takes the place of standard output for a while.
        streams.output =
            standard.is_compressed() ? context.streams.compression.descriptor_for_commands() : standard.descriptor();
        if (streams.output < 0) return -1;
        if (streams.output == STDOUT_FILENO) streams.output = -1;
    }
    if (context.environment == nullptr) return start_shell(command, streams, environ);
    std::vector<std::string> entries = environment_entries(context, *context.environment);
    std::vector<char*> pointers(entries.size() + 1);
    std::ranges::transform(entries, pointers.begin(), [](std::string& entry) { return entry.data(); });
    return start_shell(command, streams, pointers.data());
}

int wait_for_command(Context& context, pid_t child) {
    const int status = wait_for_status(child);
    if (context.standard_output.is_compressed())
        context.streams.compression.pass_on_from_commands(context.standard_output, context.errors);
    if (status < 0 || context.options.posix) return status;
    return WIFEXITED(status) ? WEXITSTATUS(status) : WTERMSIG(status) + (WCOREDUMP(status) ? 512 : 256);
}

int run_command(Context& context, const std::string& command) {
    if (context.options.sandbox) context.fail("system() is not allowed in sandbox mode");
    context.streams.flush_all();
    if (command.empty() || context.streams.is_muted) return 0;
    const pid_t child = start_command(context, command, {});
    if (child < 0) {
        set_errno(context, errno);
        return -1;
    }
    // As system(3) does: an interrupt from the terminal is for the command alone.
    const auto interrupt = std::signal(SIGINT, SIG_IGN);
    const auto quit = std::signal(SIGQUIT, SIG_IGN);
    const int status = wait_for_command(context, child);
    std::signal(SIGINT, interrupt);
    std::signal(SIGQUIT, quit);
    return status;
}

}  // namespace jitawk
