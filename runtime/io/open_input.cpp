#include "runtime/io/open_input.h"

#include <sys/stat.h>

#include <cerrno>

#include "runtime/io/compression.h"
#include "runtime/support/cpu_count.h"

namespace jitawk {

OpenedInput open_input(FileDescriptor file, Waiter& waiter) {
    struct stat status{};
    if (fstat(file.get(), &status) != 0) return {.error = errno};
    if (S_ISDIR(status.st_mode)) return {.error = EISDIR};
    auto source = std::make_unique<FileSource>(std::move(file));
    OpenedInput input{.file = source.get()};
    if (S_ISREG(status.st_mode)) {
        input.size = static_cast<uint64_t>(status.st_size);
    } else {
        source->set_waiter(waiter);
    }
    input.source = std::move(source);
    return input;
}

void add_decompression(OpenedInput& input, const RunOptions& options, const std::string& name,
                       std::optional<size_t> threads) {
    const bool is_named = compression_by_name(name) != nullptr;
    if (options.decompression == RunOptions::Decompression::Never || !(is_named || options.decompresses_any_name()))
        return;
    if (!input.size) {
        input.source = decompressed_if_need_be(std::move(input.source));
        return;
    }
    const int descriptor = input.file->descriptor();
    const Compression* compression = detect_compression(name, descriptor);
    input.is_compressed = compression != nullptr;
    if (!input.is_compressed) return;
    constexpr uint64_t kWorthAThread = 64 << 10;
    const size_t cpus = threads && input.size > kWorthAThread ? usable_cpu_count() : 1;
    const size_t wanted = threads.value_or(0) != 0 ? threads.value_or(0) : cpus;
    input.source =
        cpus == 1 ? decompressed(*compression, std::move(input.source))
                  : decompressed_on_threads(*compression, std::move(input.source), descriptor,
                                            std::min<uint64_t>(wanted, input.size.value_or(0) / kWorthAThread + 1));
}

void add_decoding(OpenedInput& input, const Decoding& decoding, const Messages& messages, const std::string& name) {
    input.source = decoded(decoding, messages, name, std::move(input.source));
}

}  // namespace jitawk
