#include "driver/measured_engine.h"

#include <sys/resource.h>
#include <unistd.h>

#include "driver/coverage.h"
#include "driver/table.h"
#include "driver/variable_dump.h"
#include "runtime/text/json.h"

namespace jitawk {
namespace {

std::string fixed(double number, int32_t decimals) {
    Buffer text;
    append_formatted_number(text, {.precision = decimals, .letter = 'f'}, number);
    return std::string(text.view());
}

std::string milliseconds(double seconds) { return fixed(seconds * 1e3, 2) + " ms"; }

struct CompiledUnits {
    std::vector<std::string> names;
    double start;
    double end;
    Engine::Compilation::Source source;
};

struct TierFigures {
    std::string_view name;
    double share;
    double records;
};

struct Figures {
    std::span<const PhaseTimer::Phase> phases;
    std::vector<CompiledUnits> compilations;
    std::string failure;
    std::vector<TierFigures> tiers;
    double bytes;
    double records;
    const Statistics& threads;
    std::string serial_reason;
    double peak_bytes;

    double per_second(double count) const { return count / phases.back().seconds; }
};

std::string join(const std::vector<std::string>& parts, std::string_view around = "") {
    std::string text;
    for (const std::string& part : parts) text += concat(text.empty() ? "" : ", ", around, part, around);
    return text;
}

std::string json_string(std::string_view text) {
    Buffer result;
    append_json_string(result, Buffer(text).view());
    return std::string(result.view());
}

std::vector<std::string> list_serial_causes(const Figures& figures) {
    std::vector<std::string> causes;
    causes.reserve(figures.threads.serial_causes.size() + 1);
    for (const auto& [cause, count] : figures.threads.serial_causes)
        causes.push_back(concat("because ", cause, count > 1 ? concat(", ", count, " times") : ""));
    if (causes.empty() && figures.threads.parallel_records == 0 && figures.records > 0)
        causes.push_back("because " + figures.serial_reason);
    return causes;
}

std::string find_serial_reason(Context& context) {
    const ProgramImage& image = context.program.image;
    if (!image.serial_reason.empty()) return image.serial_reason;
    if (image.plans.empty() || context.serial->pool.most_threads() == 1) return "there is one job";
    return "the input is too short for its records' size, or arrives slowly";
}

std::string as_text(const Figures& figures) {
    std::vector<TableRow> rows;
    for (const PhaseTimer::Phase& phase : figures.phases)
        rows.push_back({std::string(phase.name), milliseconds(phase.seconds)});
    for (const CompiledUnits& compiled : figures.compilations) {
        constexpr const char* kVerbs[] = {"stitched", "compiled", "cached"};
        rows.push_back({kVerbs[static_cast<size_t>(compiled.source)],
                        concat(join(compiled.names), ", from ", milliseconds(compiled.start), " to ",
                               milliseconds(compiled.end))});
    }
    if (!figures.failure.empty()) rows.push_back({"not compiled", figures.failure});
    for (const TierFigures& tier : figures.tiers) {
        rows.push_back({concat("in ", tier.name),
                        concat(fixed(tier.share * 100, 1), "% of the time, ", fixed(tier.records, 0), " records")});
    }
    rows.push_back({"input", concat(fixed(figures.bytes, 0), " bytes, ",
                                    fixed(figures.per_second(figures.bytes) / 1e6, 1), " MB/s")});
    rows.push_back({"records", concat(fixed(figures.records, 0), ", ", fixed(figures.per_second(figures.records), 0),
                                      " per second")});
    const Statistics& threads = figures.threads;
    if (threads.parallel_records > 0) {
        rows.push_back({"in parallel", concat(threads.parallel_records, " records, ",
                                              milliseconds(threads.commit_seconds), " to commit")});
        rows.push_back(
            {"ordered share", concat(fixed(threads.ordered_share() * 100, 1), "% of the main rules' CPU time")});
    }
    for (const std::string& cause : list_serial_causes(figures)) rows.push_back({"serial", cause});
    if constexpr (checks::kEnabled) {
        using enum checks::Work;
        rows.push_back({"bytes of work", concat(total(Copied), " copied, ", total(Scanned), " scanned, ",
                                                total(Allocated), " allocated")});
        for (const auto [name, optimisation] : kOptimisations) {
            if (checks::has_taken(optimisation)) rows.push_back({"fast path", std::string(name)});
        }
    }
    rows.push_back({"peak memory", fixed(figures.peak_bytes / 1e6, 1) + " MB"});
    return format_table(rows);
}

std::string as_json(const Figures& figures) {
    using enum Engine::Compilation::Source;
    std::vector<std::string> phases;
    for (const PhaseTimer::Phase& phase : figures.phases)
        phases.push_back(concat('"', phase.name, "\": ", fixed(phase.seconds, 6)));
    std::vector<std::string> compilations;
    compilations.reserve(figures.compilations.size());
    for (const CompiledUnits& compiled : figures.compilations) {
        compilations.push_back(concat(R"({"units": [)", join(compiled.names, "\""), R"(], "start": )",
                                      fixed(compiled.start, 6), R"(, "end": )", fixed(compiled.end, 6),
                                      R"(, "cached": )", compiled.source == Cache ? "true" : "false",
                                      R"(, "thorough": )", compiled.source != Stencils ? "true" : "false", '}'));
    }
    std::vector<std::string> tiers;
    tiers.reserve(figures.tiers.size());
    for (const TierFigures& tier : figures.tiers)
        tiers.push_back(concat('"', tier.name, R"(": {"share": )", fixed(tier.share, 4), R"(, "records": )",
                               fixed(tier.records, 0), '}'));
    std::vector<std::string> causes = list_serial_causes(figures);
    std::ranges::transform(causes, causes.begin(), json_string);
    return concat(R"({"seconds": {)", join(phases), R"(}, "compiled": [)", join(compilations), R"(], "not_compiled": )",
                  json_string(figures.failure), R"(, "tiers": {)", join(tiers), R"(}, "bytes": )",
                  fixed(figures.bytes, 0), R"(, "records": )", fixed(figures.records, 0), R"(, "bytes_per_second": )",
                  fixed(figures.per_second(figures.bytes), 0), R"(, "records_per_second": )",
                  fixed(figures.per_second(figures.records), 0), R"(, "parallel_records": )",
                  figures.threads.parallel_records, R"(, "commit_seconds": )", fixed(figures.threads.commit_seconds, 6),
                  R"(, "ordered_share": )", fixed(figures.threads.ordered_share(), 4), R"(, "serial_causes": [)",
                  join(causes), ']', R"(, "peak_memory_bytes": )", fixed(figures.peak_bytes, 0), "}\n");
}

std::vector<TierFigures> tier_figures(const TierClock& clock) {
    const TierClock::Total& interpreted = clock.total(Tier::Interpreted);
    const TierClock::Total& compiled = clock.total(Tier::Compiled);
    const double share = static_cast<double>(compiled.nanoseconds) /
                         static_cast<double>(interpreted.nanoseconds + compiled.nanoseconds + 1);
    return {{"interpreter", 1 - share, static_cast<double>(interpreted.records)},
            {"machine code", share, static_cast<double>(compiled.records)}};
}

void require(Context& context, const OptionError& error) {
    if (error) context.fail(*error);
}

}  // namespace

void MeasuredEngine::start(Context& context) {
    context.serial->pool.is_timed = command_.statistics != CommandLine::Statistics::Off;
    context.serial->statement_counts.resize(module().counted_statements.size());
    const auto open = [&](ReportFile& file, std::string_view option, const std::optional<std::string>& path) {
        if (path) require(context, file.open(option, *path, command_, program_.sources, &file == &coverage_file_));
    };
    open(profile_file_, "--profile", command_.profile);
    open(coverage_file_, "--coverage", command_.coverage);
    open(variables_file_, "--dump-variables", command_.variables);
    if (command_.profile) profiler_.emplace(context, module());
}

OptionError MeasuredEngine::add_coverage(Context& context, std::string& tracefile) const {
    if (!is_lcov(tracefile)) return "it is not in lcov's format";
    for (const FileCoverage& file : measure_coverage(program_, module(), context.serial->statement_counts)) {
        if (!add_to_lcov(tracefile, file))
            context.program.messages.print(
                concat("warning: ", in_quotes(file.path), " has changed, so its coverage starts again"));
    }
    return {};
}

void MeasuredEngine::finish(Context& context) {
    if (std::exchange(has_finished_, true)) return;  // A report that cannot be written leads here again.
    Engine::finish(context);
    if (command_.statistics != CommandLine::Statistics::Off) write_all(STDERR_FILENO, statistics(context));
    if (profiler_) require(context, profile_file_.write(profiler_->report(program_.sources)));
    if (coverage_file_.is_open())
        require(context,
                coverage_file_.update([&](std::string& tracefile) { return add_coverage(context, tracefile); }));
    if (variables_file_.is_open()) require(context, variables_file_.write(dump_variables(context)));
}

std::string MeasuredEngine::statistics(Context& context) {
    timer_.end_phase("run");
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    Figures figures{.phases = timer_.phases(),
                    .failure = last_failure(),
                    .tiers = tier_figures(tier_clock()),
                    .bytes = static_cast<double>(context.input.bytes_read()),
                    .records = static_cast<double>(context.records_read()),
                    .threads = context.serial->statistics,
                    .serial_reason = find_serial_reason(context),
                    .peak_bytes = static_cast<double>(usage.ru_maxrss) * 1024};
    for (const Compilation& compilation : compilations()) {
        CompiledUnits& compiled = figures.compilations.emplace_back();
        compiled = {
            {}, timer_.seconds_until(compilation.start), timer_.seconds_until(compilation.end), compilation.source};
        for (const uint32_t unit : compilation.units) compiled.names.push_back(module().units[unit].title());
    }
    return command_.statistics == CommandLine::Statistics::Json ? as_json(figures) : as_text(figures);
}

}  // namespace jitawk
