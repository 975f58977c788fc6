#include "runtime/state/output_compression.h"

#include <fcntl.h>
#include <sys/stat.h>

#include <cerrno>
#include <cstdio>

#include "runtime/support/cpu_count.h"
#include "runtime/support/strings.h"

namespace jitawk {
namespace {

// A few outputs get long stretches and threads. The others get short ones, so that thousands fit in memory.
constexpr size_t kMostLargeOutputs = 16;
constexpr size_t kLongStretch = size_t{512} << 10;
constexpr size_t kMostThreads = 8;
constexpr size_t kShortStretch = size_t{60} << 10;

}  // namespace

const Compression* OutputCompression::format_of(std::string_view name) const {
    if (name.empty()) return compression_by_name(options_.output_compression);
    return options_.decompression != RunOptions::Decompression::Never ? compression_by_name(name) : nullptr;
}

std::string OutputCompression::find_obstacle(const std::string& name, bool appends) {
    const Compression* format = format_of(name);
    if (format == nullptr) return {};
    if (format->make_compressor == nullptr)
        return concat(format->name, " is not written; name it .gz or .zst, or print to the command '", format->name,
                      "'");
    if (!compressor_for(*format)) return concat(format->library, " cannot be loaded");
    struct stat status{};
    if (!appends || stat(name.c_str(), &status) != 0 || !S_ISREG(status.st_mode) || status.st_size == 0) return {};
    const FileDescriptor file = open_file(name, O_RDONLY);
    if (!file.is_open() || detect_compression(name, file.get()) == format) return {};
    return concat("what it holds is not ", format->name, " data, so adding some would spoil it");
}

const std::shared_ptr<Compressor>& OutputCompression::compressor_for(const Compression& format) {
    std::shared_ptr<Compressor>& compressor = compressors_[&format];
    if (!compressor) compressor = format.make_compressor();
    return compressor;
}

void OutputCompression::apply(Output& output, std::string_view name) {
    const Compression* format = format_of(name);
    if (format == nullptr) return;
    std::erase_if(own_compressors_, [](const std::weak_ptr<Compressor>& one) { return one.expired(); });
    if (own_compressors_.size() == kMostLargeOutputs)
        return output.compress_by(std::make_unique<Packer>(*format, compressor_for(*format), 0), kShortStretch);
    const std::shared_ptr<Compressor> own = format->make_compressor();
    own_compressors_.push_back(own);
    const size_t threads = std::min((options_.jobs != 0 ? options_.jobs : usable_cpu_count()) - 1, kMostThreads);
    output.compress_by(std::make_unique<Packer>(*format, own, threads), kLongStretch);
}

int OutputCompression::descriptor_for_commands() {
    if (spool_.is_open()) return spool_.get();
    const std::unique_ptr<FILE, int (*)(FILE*)> file(std::tmpfile(), std::fclose);
    if (file && fcntl(fileno(file.get()), F_SETFL, O_APPEND) == 0) spool_ = duplicate(fileno(file.get()));
    return spool_.get();
}

void OutputCompression::pass_on_from_commands(Output& standard_output, WriteSupervisor& supervisor) {
    if (!spool_.is_open()) return;
    errno = 0;
    for (Buffer text; read_more_at(spool_.get(), spool_offset_, kLongStretch, text); text.clear(), errno = 0) {
        spool_offset_ += static_cast<off_t>(text.size());
        standard_output.write_ahead(supervisor, text.view());
    }
    standard_output.check(supervisor, errno);
}

}  // namespace jitawk
