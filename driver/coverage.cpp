#include "driver/coverage.h"

#include <climits>
#include <map>

namespace jitawk {
namespace {

// It goes by the tree, since a function that nothing calls has no code.
class CoverageMeter {
public:
    using Statement = ast::Statement;

    CoverageMeter(const ast::Program& program, const ir::Module& module, std::span<const uint64_t> counts) {
        for (size_t counter = 0; counter < counts.size(); ++counter)
            times_[module.counted_statements[counter]] += counts[counter];
        ast::for_each_statement(program, [&](const Statement& statement, uint32_t) { note(statement); });
        for (const ast::Function& function : program.functions) {
            if (function.body != nullptr)
                lines_[function.position.line].functions.push_back(
                    {0, std::string(function.name), times_[function.body]});
        }
    }

    FileCoverage measure(const SourceText& source) const {
        std::array<char, PATH_MAX> resolved{};
        const bool is_found =
            source.origin == SourceText::Origin::File && realpath(source.name.c_str(), resolved.data()) != nullptr;
        FileCoverage coverage{is_found ? resolved.data() : source.name};
        const auto last = source.first_line + static_cast<uint32_t>(std::ranges::count(source.text, '\n'));
        for (auto entry = lines_.lower_bound(source.first_line); entry != lines_.upper_bound(last); ++entry) {
            const uint32_t number = entry->first - source.first_line + 1;
            const Line& line = entry->second;
            for (const FileCoverage::Count& function : line.functions)
                coverage.functions.push_back({number, function.name, function.times});
            for (size_t way = 0; way < line.ways.size(); ++way)
                coverage.branches.push_back({number, concat(way / 2, ',', way % 2), line.ways[way]});
            if (line.times) coverage.lines.push_back({number, {}, *line.times});
        }
        return coverage;
    }

private:
    struct Line {
        std::optional<uint64_t> times;  // Of its statement that ran most often.
        std::vector<uint64_t> ways;     // For each test, how often it held and how often not.
        std::vector<FileCoverage::Count> functions;
    };

    void note(const Statement& statement) {
        if (statement.only_groups()) return;
        Line& line = lines_[statement.position.line];
        const uint64_t times = times_[&statement];
        line.times = std::max(line.times.value_or(0), times);
        if (!statement.is(Statement::Kind::If)) return;
        const uint64_t held = times_[statement.children[0]];
        line.ways.insert(line.ways.end(), {held, times - held});
    }

    std::map<const Statement*, uint64_t> times_;
    std::map<uint32_t, Line> lines_;
};

}  // namespace

std::vector<FileCoverage> measure_coverage(const ast::Program& program, const ir::Module& module,
                                           std::span<const uint64_t> counts) {
    using enum SourceText::Origin;
    const std::deque<SourceText>& sources = program.sources.all();
    const SourceText::Origin listed = std::ranges::count(sources, File, &SourceText::origin) > 0 ? File : CommandLine;
    const CoverageMeter meter(program, module, counts);
    std::vector<FileCoverage> files;
    for (const SourceText& source : sources) {
        if (source.origin == listed) files.push_back(meter.measure(source));
    }
    return files;
}

}  // namespace jitawk
