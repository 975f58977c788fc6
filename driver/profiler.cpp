#include "driver/profiler.h"

#include <unistd.h>

#include <numeric>

namespace jitawk {
namespace {

std::string right_aligned(const std::string& text, size_t width) {
    return std::string(width - std::min(width, text.size()), ' ') + text;
}

std::string row(const std::string& count, uint64_t samples, uint64_t total, std::string_view text) {
    const uint64_t tenths = total == 0 ? 0 : (samples * 1000 + total / 2) / total;
    std::string line =
        concat(right_aligned(count, 12),
               right_aligned(samples == 0 ? "" : concat(tenths / 10, '.', tenths % 10, '%'), 8), "  ", text);
    line.resize(line.find_last_not_of(' ') + 1);
    return line + '\n';
}

}  // namespace

Profiler::Profiler(Context& context, const ir::Module& module) : context_(context), module_(module) {
    thread_.emplace([this] { sample(); });
}

void Profiler::sample() {
    constexpr useconds_t kInterval = 200;
    while (usleep(kInterval), !is_stopping_) {
        const uint32_t line = context_.serial->profiled_line.load(std::memory_order_relaxed);
        if (line >= samples_.size()) samples_.resize(line + 1);
        ++samples_[line];
    }
}

std::string Profiler::report(const Sources& sources) {
    is_stopping_ = true;
    thread_.reset();
    samples_.resize(sources.line_count() + 1);
    // A line with several statements shows the one that ran most often.
    std::vector<std::optional<uint64_t>> counts(samples_.size());
    for (size_t counter = 0; counter < module_.counted_statements.size(); ++counter) {
        const ast::Statement& statement = *module_.counted_statements[counter];
        if (statement.only_groups()) continue;
        std::optional<uint64_t>& count = counts[statement.position.line];
        count = std::max(count.value_or(0), context_.serial->statement_counts[counter]);
    }
    const uint64_t total = std::accumulate(samples_.begin(), samples_.end(), uint64_t{0});
    std::string text = concat(right_aligned("count", 12), right_aligned("time", 8), '\n');
    if (module_.image.reads_input)
        text += row(concat(context_.records_read()), samples_[0], total, "# reading records");
    for (const SourceText& source : sources.all()) {
        text += row("", 0, total, "# " + source.name);
        uint32_t line = source.first_line;
        for (std::string_view rest = source.text; !rest.empty(); ++line) {
            const std::string_view code = take_line(rest);
            const std::optional<uint64_t> count = counts[line];
            text += row(count ? concat(*count) : "", samples_[line], total, code);
        }
    }
    return text;
}

}  // namespace jitawk
