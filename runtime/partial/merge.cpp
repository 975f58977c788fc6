#include "runtime/partial/merge.h"

#include "runtime/partial/last_record.h"
#include "runtime/partial/lines_file.h"
#include "runtime/partial/printed_rows.h"
#include "runtime/partial/settle.h"
#include "runtime/value/table_numbers.h"

namespace jitawk {
namespace {

constexpr std::string_view kUnfit = "a state does not fit this program";

std::vector<State> read_results(Job& job, std::span<const std::string> operands, bool is_whole) {
    std::vector<State> states = job.read(operands, is_whole);
    if (states.front().kind != State::Kind::Result) job.context.fail("surveys are given to --surveyed, and not merged");
    return states;
}

// Takes what the states hold, and returns it as one, but for their summaries.
State join(Context& context, std::span<State> states, Summary& summary) {
    State joined = std::move(states.front());
    joined.marks = context.conversions.stored_marks;
    const auto take_summary = [&](State& state) {
        if (!summary.add(state, joined.printed)) context.fail(std::string(kUnfit));
        std::string().swap(state.summary);
    };
    take_summary(joined);
    for (State& state : states.subspan(1)) {
        take_summary(state);
        std::ranges::move(state.pieces, std::back_inserter(joined.pieces));
        std::ranges::move(state.printed, std::back_inserter(joined.printed));
        std::ranges::move(state.headings, std::back_inserter(joined.headings));
        if (!state.last_record.empty()) joined.last_record = std::move(state.last_record);
        joined.last_part = state.last_part;
    }
    return joined;
}

// Minima and maxima are compared again, and must be read as the parts read them.
void adopt_marks(Context& context, std::span<const State> states) {
    for (const State& state : states) {
        if (state.marks) use_marks(context.conversions, *state.marks);
    }
}

// Its own file's header tells how it is split.
void restore_record(Job& job, const Layout& layout, std::string_view saved) {
    const auto file = std::find_if(layout.files.rbegin(), layout.files.rend(),
                                   [](const Layout::File& one) { return one.records > 0; });
    if (file != layout.files.rend()) job.feed_header(*file);
    if (!restore_last_record(job.context, saved)) job.context.fail(std::string(kUnfit));
}

// With --header, END sees the last file's.
void end_input(Job& job, const Layout& layout) {
    const Layout::File& last = layout.files.back();
    if (job.context.options.output_header) job.feed_header(layout.files.front());
    job.feed_header(last);
    job.context.input.stop_feeding();
    job.context.input.notes = {};
    job.context.input.add_notes(layout.notes);
    job.context.file_record_number = static_cast<int64_t>(last.records);
}

}  // namespace

void merge_into_state(Job& job, std::span<const std::string> operands) {
    Context& context = job.context;
    std::vector<State> states = read_results(job, operands, false);
    set_special(context, Special::IGNORECASE, Value::number(states.front().ignores_case ? 1 : 0));
    set_special(context, Special::CONVFMT, states.front().conversion_format);
    adopt_marks(context, states);
    for (auto first = states.begin(); first != states.end();) {
        const auto end = std::ranges::upper_bound(first, states.end(), first->shard, {}, &State::shard);
        Summary summary(context.conversions, context.heap, context.program.image, context.options.chunk_bytes);
        const Agreement in_shard = job.agreement_of({first, end});
        State joined = join(context, {first, end}, summary);
        joined.settings = in_shard.settings();
        job.write(joined, summary.write(1).front());
        first = end;
    }
}

void merge_for_end(Job& job, std::span<const std::string> operands) {
    Context& context = job.context;
    std::vector<State> states = read_results(job, operands, true);
    const Layout layout = job.lay_out(states);
    LinesFile lines(job);
    job.require(job.agreed.check(lines.settings()));
    lines.start(context.standard_output);
    job.run_begin();
    job.run_head(layout);
    job.require(job.agreed.check(job.list_settings(true)));
    PrintedRows rows(context, states);
    if (!job.options.lines_file.empty()) rows.precede_lines();
    lines.finish(context.standard_output);
    if (!job.options.lines_file.empty()) {
        context.standard_output.open_standard_output(context.options.interactive);
        context.streams.compression.apply(context.standard_output, "");
    }
    job.run_file_heads(layout, layout.files.size() - 1, layout.files.back().records);
    context.file_record_number = 0;

    adopt_marks(context, states);
    Summary summary(context.conversions, context.heap, context.program.image, context.options.chunk_bytes);
    State joined = join(context, states, summary);
    for (const Printed& printed : settle(context, summary, std::move(joined.printed))) rows.write(printed);
    context.record_number = static_cast<int64_t>(layout.records());
    if (!joined.last_record.empty()) restore_record(job, layout, joined.last_record);
    end_input(job, layout);
}

}  // namespace jitawk
