#pragma once

#include "driver/command_line.h"
#include "driver/profiler.h"
#include "driver/report_file.h"

namespace jitawk {

class PhaseTimer {
public:
    struct Phase {
        std::string_view name;
        double seconds;
    };

    explicit PhaseTimer(bool is_on) : is_on_(is_on) {}

    void end_phase(std::string_view name) {
        if (!is_on_) return;
        const Engine::Clock::time_point now = Engine::Clock::now();
        phases_.push_back({name, std::chrono::duration<double>(now - std::exchange(last_, now)).count()});
    }
    double seconds_until(Engine::Clock::time_point moment) const {
        return std::chrono::duration<double>(moment - start_).count();
    }
    std::span<const Phase> phases() const { return phases_; }

private:
    bool is_on_;
    Engine::Clock::time_point start_ = is_on_ ? Engine::Clock::now() : Engine::Clock::time_point();
    Engine::Clock::time_point last_ = start_;
    std::vector<Phase> phases_;
};

// An engine that writes --stats, --profile, --coverage and -d when the program ends, however it ends.
class MeasuredEngine final : public Engine {
public:
    MeasuredEngine(const ir::Module& module, const CommandLine& command, const ast::Program& program, PhaseTimer& timer)
        : Engine(module, command.engine, command.run.jobs), command_(command), program_(program), timer_(timer) {}

    void start(Context& context) override;
    void finish(Context& context) override;

private:
    std::string statistics(Context& context);
    OptionError add_coverage(Context& context, std::string& tracefile) const;

    const CommandLine& command_;
    const ast::Program& program_;
    PhaseTimer& timer_;
    ReportFile profile_file_;
    ReportFile coverage_file_;
    ReportFile variables_file_;
    std::optional<Profiler> profiler_;
    bool has_finished_ = false;
};

}  // namespace jitawk
