#include "runtime/partial/job.h"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>

#include "runtime/ops/records.h"
#include "runtime/partial/folder.h"
#include "runtime/partial/pieces.h"
#include "runtime/partial/settings.h"

namespace jitawk {

Job::Job(Context& context)
    : context(context), options(context.options.part), image(context.program.image.part), needs(image.needs) {
    if (image.unit == kNoUnit) context.fail("the program cannot run in parts, because " + image.refusal);
}

void Job::mute() {
    FileDescriptor nowhere = open_file("/dev/null", O_WRONLY);
    if (!nowhere.is_open()) context.fail("cannot write to '/dev/null': " + error_text(errno));
    context.standard_output.open(std::move(nowhere), "/dev/null", Output::kStandardFlushSize);
    context.streams.is_muted = true;
}

void Job::restore_output() {
    context.standard_output.close(context.errors);
    context.standard_output.open_standard_output(context.options.interactive);
}

void Job::run_unit(Phase phase, uint32_t unit) {
    context.run_unit(phase, unit);
    context.line = 0;
    if (context.unwinding == Unwinding::Exit)
        context.fail("the program exits before the end of the input, which a job in parts cannot do");
}

void Job::run_begin() {
    run_unit(Phase::Begin, kBeginUnit);
    if (!context.record_separator.is_indexed())
        context.fail("the program cannot run in parts, because RS is not one byte");
    if (context.record_number != 0) context.fail("the program cannot run in parts, because NR is set");
}

void Job::feed_lead(const Layout::File& file, uint64_t records) {
    if (records > file.lead.size())
        context.fail(concat("the rules load ", in_quotes(file.name), " first, so all of it must be in part 1"));
    std::string text = file.header;
    for (const std::string& record : std::span(file.lead).first(records))
        text.append(record) += context.record_separator.byte;
    context.record_number = static_cast<int64_t>(file.records_before);
    context.input.header.expect_style(file.style);
    context.input.feed({file.name, open_text(text), true});
}

void Job::feed_header(const Layout::File& file) {
    const int64_t records = context.record_number;
    feed_lead(file, 0);
    context.record_number = records;
}

void Job::run_head(const Layout& layout) {
    const char separator = context.record_separator.byte;
    const auto first = std::ranges::find_if(layout.files, [](const Layout::File& file) { return file.records > 0; });
    head_records_ = std::max(whole_groups(needs.head_records),
                             needs.head_has_first_file && first != layout.files.end() ? first->records : 0);
    for (const Layout::File& file : layout.files) {
        if (file.records_before >= head_records_) break;
        const uint64_t records = std::min(file.records, head_records_ - file.records_before);
        feed_lead(file, records);
        run_unit(Phase::Main, kMainUnit);
        const bool is_sound = context.record_separator.is_indexed() && context.record_separator.byte == separator &&
                              context.record_number == static_cast<int64_t>(file.records_before + records) &&
                              context.file_record_number == static_cast<int64_t>(records);
        if (!is_sound)
            context.fail(
                "a rule for the first records sets RS, NR or FNR, or uses nextfile, which a job in parts cannot "
                "follow");
    }
}

bool Job::take_record() { return ops::next_buffered_record(context) || ops::next_record(context); }

bool Job::run_fed_input() {
    while (context.record_number < static_cast<int64_t>(head_records_) && take_record()) {}
    const int64_t records = context.record_number;
    run_unit(Phase::Main, image.unit);
    return context.record_number > records;
}

void Job::run_file_heads(const Layout& layout, size_t file, uint64_t records) {
    const Folder dropped(context, 0, nullptr);
    for (size_t index = 0; index <= file && needs.file_head_records > 0; ++index) {
        const Layout::File& earlier = layout.files[index];
        const uint64_t count =
            std::min(index < file ? earlier.records : records, whole_groups(needs.file_head_records));
        if (earlier.records_before + count <= head_records_) continue;
        feed_lead(earlier, count);
        run_fed_input();
    }
    if (image.reads_zone) context.calendar.lose_history();
}

std::vector<Setting> Job::list_settings(bool has_variables) const {
    std::vector<Setting> settings = list_option_settings(context);
    if (has_variables) std::ranges::move(list_variable_settings(context), std::back_inserter(settings));
    return settings;
}

Agreement Job::agreement_of(std::span<const State> states) const {
    Agreement agreement;
    for (const State& state : states) require(agreement.add(state));
    return agreement;
}

std::vector<State> Job::read(std::span<const std::string> names, bool is_whole) {
    std::vector<State> states;
    const std::string standard_input = "-";
    for (const std::string& name : names.empty() ? std::span(&standard_input, 1) : names) {
        const std::optional<std::string> bytes = read_whole_file(name);
        const std::string title = name == "-" ? "standard input" : in_quotes(name);
        if (!bytes) context.fail(concat("cannot read ", title, ": ", error_text(errno)));
        if (const Fault fault = read_states(*bytes, states)) context.fail(concat(title, ' ', *fault));
    }
    require(put_in_order(states, image.digest, is_whole));
    agreed = agreement_of(states);
    require(agreed.check(list_settings(false)));
    return states;
}

Layout Job::lay_out(std::span<const State> states) const {
    Layout layout;
    for (const State& state : states) {
        for (const Piece& piece : state.pieces) require(layout.add(piece));
    }
    require(layout.files.empty() ? "the states name no input" : layout.check_end());
    return layout;
}

State Job::make_state(State::Kind kind) const {
    return {.kind = kind,
            .first_part = options.number,
            .last_part = options.number,
            .part_count = options.count,
            .program = image.digest,
            .settings = list_settings(kind == State::Kind::Result),
            .ignores_case = context.conversions.ignores_case,
            .conversion_format = to_string(context.conversions, get_special(context, Special::CONVFMT))};
}

void Job::write(const State& state, const StreamedText& summary) const {
    write_state(state, summary, [&](std::string_view bytes) { write(bytes); });
}

void Job::write(std::string_view bytes) const {
    if (const int error = write_all(STDOUT_FILENO, bytes))
        context.fail("cannot write to standard output: " + error_text(error));
}

}  // namespace jitawk
