#include "runtime/io/progress.h"

#include <unistd.h>

#include "runtime/support/file.h"
#include "runtime/support/strings.h"

namespace jitawk {
namespace {

constexpr std::string_view kClearLine = "\r\033[K";

std::string megabytes(double bytes) {
    const auto tenths = static_cast<uint64_t>(bytes / 1e5);
    return concat(tenths / 10, '.', tenths % 10, " MB");
}

}  // namespace

Progress::~Progress() {
    if (last_drawn_ != start_) write_all(STDERR_FILENO, kClearLine);
}

std::string Progress::describe(uint64_t bytes_done, uint64_t total_bytes, double seconds) {
    const double rate = static_cast<double>(bytes_done) / seconds;
    std::string line = megabytes(static_cast<double>(bytes_done));
    const bool knows_end = bytes_done > 0 && bytes_done <= total_bytes;
    if (knows_end) line += concat(" of ", megabytes(static_cast<double>(total_bytes)));
    line += concat(", ", megabytes(rate), "/s");
    if (!knows_end) return line;
    const auto left = static_cast<uint64_t>(static_cast<double>(total_bytes - bytes_done) / rate);
    return concat(line, ", ", left / 60, left % 60 < 10 ? ":0" : ":", left % 60, " left");
}

void Progress::update(uint64_t bytes_done) {
    const Clock::time_point now = Clock::now();
    if (now - last_drawn_ < std::chrono::milliseconds(200)) return;
    last_drawn_ = now;
    write_all(STDERR_FILENO, concat(kClearLine, describe(bytes_done, total_bytes_,
                                                         std::chrono::duration<double>(now - start_).count())));
}

}  // namespace jitawk
