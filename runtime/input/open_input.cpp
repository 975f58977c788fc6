#include "runtime/input/open_input.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>

#include "runtime/parallel/cpu_count.h"
#include "runtime/value/conversion.h"

namespace jitawk {

OpenedInput open_input(Context& context, const std::string& name) {
    if (name == "-" || name == "/dev/stdin")
        return open_input(context, "standard input", FileDescriptor::borrow(STDIN_FILENO));
    FileDescriptor file = context.streams.open_descriptor(name, O_RDONLY);
    if (!file.is_open()) return {nullptr, errno};
    return open_input(context, name, std::move(file));
}

OpenedInput open_input(Context& context, const std::string& name, FileDescriptor pipe) {
    struct stat status{};
    if (fstat(pipe.get(), &status) != 0) return {nullptr, errno};
    if (S_ISDIR(status.st_mode)) return {nullptr, EISDIR};
    const Compression compression =
        context.options.decompress ? detect_compression(name, pipe.get()) : Compression::None;
    auto file = std::make_unique<FileSource>(std::move(pipe));
    OpenedInput input{.file = file.get(), .is_compressed = compression != Compression::None};
    if (S_ISREG(status.st_mode)) input.size = static_cast<uint64_t>(status.st_size);
    input.source = std::move(file);
    if (input.is_compressed) input.source = decompressed(compression, std::move(input.source));
    input.source = decoded(context.program, name, std::move(input.source));
    constexpr uint64_t kWorthAThread = 64 << 10;
    if (input.is_compressed && input.size > kWorthAThread && usable_cpu_count() > 1) {
        input.source = read_ahead(std::move(input.source));
    }
    return input;
}

void update_timeout(Context& context, std::string_view name, FileSource& file) {
    if (context.procinfo == nullptr) return;
    const Value* timeout = context.find_procinfo(concat(name, context.subscript_separator.view(), "READ_TIMEOUT"));
    if (timeout == nullptr || timeout->kind() == Kind::Array) return;
    file.set_timeout(static_cast<int>(std::clamp<int64_t>(to_index(to_number(context, *timeout)), 0, 1 << 30)));
}

}  // namespace jitawk
