// What the steps of a job have in common: running the program up to where a part begins, and reading and writing
// states.
#pragma once

#include "runtime/partial/agreement.h"
#include "runtime/partial/layout.h"
#include "runtime/state/context.h"

namespace jitawk {

class Job {
public:
    // Fails if the program cannot be distributed.
    explicit Job(Context& context);

    void require(const Fault& fault) const {
        if (fault) context.fail(*fault);
    }

    // From then on, the program's output goes nowhere.
    void mute();
    void restore_output();
    void run_begin();
    // The ordinary main rules, on the head of the input.
    void run_head(const Layout& layout);
    // The rules that set variables at the start of each file, on all that comes before `records` of `file`. Whatever
    // else they do is dropped.
    void run_file_heads(const Layout& layout, size_t file, uint64_t records);
    // A part's main rules on what was fed, but for its records that are in the head. Returns whether it had any others.
    bool run_fed_input();
    // For a file that is then fed from its middle.
    void feed_header(const Layout::File& file);
    // Skips a record of what was fed; false at its end.
    bool take_record();

    bool needs_outline() const { return context.options.csv || context.options.header; }
    bool needs_census() const { return needs.counted_records > 0 || needs.group > 1; }
    // How many of its first records a piece must show to the others.
    uint64_t lead_records() const { return whole_groups(std::max(needs.head_records, needs.file_head_records)); }
    uint64_t whole_groups(uint64_t records) const { return (records + needs.group - 1) / needs.group * needs.group; }

    // The options, and with `has_variables` what BEGIN and the head have left for the rules.
    std::vector<Setting> list_settings(bool has_variables) const;
    // Fails if there is none.
    Agreement agreement_of(std::span<const State> states) const;

    // Standard input if there are no names. Sets `agreed`.
    std::vector<State> read(std::span<const std::string> names, bool is_whole);
    Layout lay_out(std::span<const State> states) const;
    // For the part that the options name.
    State make_state(State::Kind kind) const;
    void write(std::string_view bytes) const;
    void write(const State& state, const StreamedText& summary) const;

    Context& context;
    const PartOptions& options;
    const PartImage& image;
    const PartNeeds& needs;
    Agreement agreed;  // The settings of the states that were read.

private:
    void run_unit(Phase phase, uint32_t unit);
    void feed_lead(const Layout::File& file, uint64_t records);

    uint64_t head_records_ = 0;
};

}  // namespace jitawk
