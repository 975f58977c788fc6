#include "runtime/partial/part.h"

#include "runtime/partial/folder.h"
#include "runtime/partial/last_record.h"
#include "runtime/partial/lines_file.h"
#include "runtime/partial/pieces.h"
#include "runtime/support/stable_hash.h"

namespace jitawk {
namespace {

using Form = Piece::Form;

// Every part gets a copy of a first file that the rules load.
constexpr size_t kMostLeadBytes = size_t{256} << 20;

// One part's pieces, and what the last survey says of where they lie.
class Part {
public:
    Part(Job& job, std::span<const std::string> operands)
        : job_(job), context_(job.context), pieces_(list_pieces(context_, operands)), stamps_(stamp_files()) {
        if (!job.options.survey_file.empty()) read_survey();
        job.mute();
        job.run_begin();
    }

    void survey() {
        const bool is_outline = job_.needs_outline() && !surveyed_;
        for (size_t index = 0; index < pieces_.size(); ++index) {
            if (is_outline) {
                take_outline(pieces_[index]);
            } else {
                take_census(index);
            }
        }
        context_.input.stop_feeding();
        State state = job_.make_state(is_outline ? State::Kind::Outline : State::Kind::Census);
        add_stamps(state);
        state.pieces = std::move(pieces_);
        job_.write(write_state(state));
    }

    void run() {
        require_surveys();
        if (job_.needs_census()) job_.run_head(layout_);
        State state = job_.make_state(State::Kind::Result);
        state.settings.push_back({"--surveyed", job_.needs_census() ? survey_hash_ : 0});
        state.settings.push_back({"--lines", job_.options.lines_file.empty() ? 0U : 1U});
        const Layout::Place start = place_of(0);
        job_.run_file_heads(layout_, start.file, align(start, 0));
        Output lines;
        LinesFile lines_file(job_);
        lines_file.start(lines);
        Folder folder(context_, job_.options.number, lines.is_open() ? &lines : nullptr);
        for (size_t index = 0; index < pieces_.size(); ++index) {
            if (run_piece(index) && job_.image.end_reads_record) state.last_record = save_last_record(context_);
        }
        folder.finish();
        lines_file.finish(lines);
        std::ranges::copy(lines_file.settings(), std::back_inserter(state.settings));
        add_stamps(state);
        state.pieces = std::move(pieces_);
        state.printed = std::move(folder.printed);
        state.headings = context_.tables.list_headings(job_.options.number);
        state.marks = context_.conversions.stored_marks;
        write_shards(std::move(state), folder.summary);
    }

private:
    // A whole file that no survey has read is read once, as in the serial run, and so may change.
    std::vector<Setting> stamp_files() const {
        const bool is_surveyed = job_.options.step == PartOptions::Step::Survey || !job_.options.survey_file.empty();
        std::vector<Setting> stamps;
        for (const Piece& piece : pieces_) {
            if (is_surveyed || piece.form == Form::Range)
                std::ranges::move(stamp_file(context_, piece), std::back_inserter(stamps));
        }
        return stamps;
    }

    // The files must still be as they were for the survey, and when this step began.
    void add_stamps(State& state) {
        context_.file_record_number = 0;  // No record is to blame.
        std::ranges::copy(stamps_, std::back_inserter(state.settings));
        job_.require(job_.agreed.add({.settings = stamps_}));
        job_.require(job_.agreed.check(stamp_files()));
    }

    void read_survey() {
        std::vector<State> states = job_.read(std::span(&job_.options.survey_file, 1), true);
        if (states[0].kind == State::Kind::Result || states[0].part_count != job_.options.count ||
            states.size() != job_.options.count)
            context_.fail(
                concat(in_quotes(job_.options.survey_file), " is not a survey of ", job_.options.count, " parts"));
        surveyed_ = states[0].kind;
        layout_ = job_.lay_out(states);
        for (const State& state : states) {
            if (state.first_part < job_.options.number) first_place_ += state.pieces.size();
            survey_hash_ = stable_hash(write_state(state), survey_hash_);
        }
        std::vector<Piece>& own = states[job_.options.number - 1].pieces;
        const auto position = [](const Piece& piece) {
            return std::tie(piece.name, piece.form, piece.begin, piece.end, piece.file_size);
        };
        if (!std::ranges::equal(own, pieces_, {}, position, position))
            context_.fail("this part's input is not what was surveyed");
        pieces_ = std::move(own);
    }

    void require_surveys() const {
        const auto may_go_on = [&](const Piece& piece) {
            return piece.form == Form::Range || (piece.form == Form::Stream && context_.options.header);
        };
        const bool lacks_outline = job_.needs_outline() && !surveyed_ && std::ranges::any_of(pieces_, may_go_on);
        if (!lacks_outline && (!job_.needs_census() || surveyed_ == State::Kind::Census)) return;
        context_.fail(concat("this part depends on those before it: run --survey on every part",
                             job_.needs_outline() && job_.needs_census() ? " twice" : "",
                             ", and give the result by --surveyed"));
    }

    Layout::Place place_of(size_t index) const {
        return surveyed_ ? layout_.places[first_place_ + index] : Layout::Place{0, 0, pieces_[index].begin == 0, false};
    }

    // How many of the file's records come before a cut that is `records` into the piece, once it is between two groups.
    uint64_t align(const Layout::Place& place, uint64_t records) const {
        if (!job_.needs_census()) return 0;
        const uint64_t before = place.records_before + records;
        return pieces_[0].form == Form::Range ? std::min(job_.whole_groups(before), layout_.files[place.file].records)
                                              : before;
    }

    void feed(size_t index, uint64_t extra_at_begin, uint64_t extra_at_end) {
        Piece& piece = pieces_[index];
        const Layout::Place place = place_of(index);
        // A range's cuts depend on the header too.
        if (context_.options.header && (!place.begins_file || piece.form == Form::Range))
            job_.feed_header(layout_.files[place.file]);
        uint64_t first_byte = 0;
        OpenedInput input = open_piece(context_, piece, {place.begins_in_quotes, extra_at_begin},
                                       {piece.ends_in_quotes(place.begins_in_quotes), extra_at_end}, first_byte);
        if (pieces_.size() == 1) context_.input.expect_bytes(input.size.value_or(0));
        const bool is_alone = job_.options.count == 1;
        const std::string title =
            piece.form == Form::Stream && !is_alone ? concat(piece.name, " in part ", job_.options.number) : piece.name;
        context_.input.feed({piece.name, std::move(input), place.begins_file,
                             static_cast<int64_t>(place.records_before + extra_at_begin), title, first_byte,
                             piece.form == Form::Whole});
        if (place.begins_file) note_header(piece);
    }

    void note_header(Piece& piece) const {
        if (!context_.options.header) return;
        piece.header = context_.input.header.text();
        piece.has_names = context_.input.header.width() > 0;
        piece.style = context_.input.header.style();
    }

    // What can be told without knowing where its records begin. Each range reads the file's header, for its separator.
    void take_outline(Piece& piece) {
        const bool has_quotes = piece.form == Form::Range && context_.options.csv;
        if (context_.options.header && (piece.begin == 0 || has_quotes) &&
            (piece.form != Form::Range || piece.begin < piece.end)) {
            uint64_t first_byte = 0;
            context_.input.feed(
                {piece.name,
                 open_piece(context_, {piece.name, piece.form == Form::Stream ? Form::Stream : Form::Whole}, {}, {},
                            first_byte),
                 true});
            if (piece.begin == 0) note_header(piece);
        }
        if (has_quotes) piece.crosses_quote = follow_quotes(context_, piece);
    }

    void take_census(size_t index) {
        Piece& piece = pieces_[index];
        const bool is_loaded =
            job_.needs.head_has_first_file && job_.options.number == 1 && context_.record_number == 0;
        const bool counts_all = is_loaded || job_.needs.counted_records == PartNeeds::kAll || job_.needs.group > 1;
        piece.lead.clear();
        piece.records = 0;
        size_t lead_bytes = 0;
        // Where the counts stop early, NR and FNR are no longer true, but compare as the true ones would.
        for (feed(index, 0, 0); (counts_all || piece.records < job_.needs.counted_records) && job_.take_record();
             ++piece.records) {
            if (!is_loaded && piece.records >= job_.lead_records()) continue;
            lead_bytes += piece.lead.emplace_back(context_.record.whole(context_).view()).size();
            if (lead_bytes > kMostLeadBytes)
                context_.fail("every part must load the first file, and it is over 256 MB");
        }
    }

    // Returns whether the rules ran on any record.
    bool run_piece(size_t index) {
        Piece& piece = pieces_[index];
        const Layout::Place place = place_of(index);
        const bool is_counted =
            job_.needs_census() && (job_.needs.counted_records == PartNeeds::kAll || job_.needs.group > 1);
        const uint64_t first = align(place, 0);
        const uint64_t end = align(place, piece.records);
        if (job_.needs_census() && (index == 0 || is_counted))
            context_.record_number = static_cast<int64_t>(layout_.files[place.file].records_before + first);
        const int64_t start = context_.record_number;
        feed(index, is_counted ? first - place.records_before : 0,
             is_counted ? end - place.records_before - piece.records : 0);
        context_.input.notes = {};
        const bool has_run = job_.run_fed_input();
        piece.notes = context_.input.take_notes();
        piece.lines = context_.input.lines_in_closed_file();
        const auto records = static_cast<uint64_t>(context_.record_number - start);
        if (is_counted && records != end - first)
            context_.fail(concat(in_quotes(piece.name), " does not have the records that the survey counted"));
        if (!is_counted) piece.records = records;
        return has_run;
    }

    void write_shards(State state, Summary& summary) const {
        state.shard_count = job_.options.shards;
        for (const StreamedText& text : summary.write(job_.options.shards)) {
            job_.write(state, text);
            state.pieces.clear();
            state.printed.clear();
            state.headings.clear();
            state.last_record.clear();
            ++state.shard;
        }
    }

    Job& job_;
    Context& context_;
    std::vector<Piece> pieces_;
    std::vector<Setting> stamps_;
    std::optional<State::Kind> surveyed_;
    Layout layout_;
    size_t first_place_ = 0;
    uint64_t survey_hash_ = kEmptyHash;
};

}  // namespace

void check_job(Job& job) {
    job.mute();
    job.run_begin();
    const Context& context = job.context;
    const auto has_keys = [](const FoldedVariable& variable) { return variable.depth > 0; };
    const auto digit = [](bool is_true) { return is_true ? 1 : 0; };
    job.write(concat("surveys=", digit(job.needs_outline()) + digit(job.needs_census()),
                     "\nloads-first-file=", digit(job.needs.head_has_first_file),
                     "\nhas-keys=", digit(std::ranges::any_of(job.image.folded, has_keys)), "\ndecodes=",
                     digit(!context.options.encoding.empty() || context.options.json == RunOptions::Json::Values ||
                           context.options.decompression == RunOptions::Decompression::ByBytes),
                     "\nneeds-oniguruma=", digit(context.options.perl_regex),
                     "\nseparator=", static_cast<uint8_t>(context.record_separator.byte), '\n'));
}

void survey_part(Job& job, std::span<const std::string> operands) { Part(job, operands).survey(); }

void run_part(Job& job, std::span<const std::string> operands) { Part(job, operands).run(); }

}  // namespace jitawk
