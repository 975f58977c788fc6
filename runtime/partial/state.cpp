#include "runtime/partial/state.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

#include "runtime/partial/stored_values.h"
#include "runtime/support/stable_hash.h"

namespace jitawk {
namespace {

constexpr std::string_view kMagic = "\x89jitawk\n";
constexpr uint64_t kMostRecords = uint64_t{1} << 52;

void write_texts(WireWriter& wire, const std::vector<std::string>& texts) {
    wire.list(texts, [&](const std::string& text) { wire.text(text); });
}

std::vector<std::string> read_texts(WireReader& wire) {
    std::vector<std::string> texts;
    wire.each([&] { texts.emplace_back(wire.text()); });
    return texts;
}

void write_piece(WireWriter& wire, const Piece& piece) {
    wire.text(piece.name);
    for (const uint64_t number : {static_cast<uint64_t>(piece.form), piece.begin, piece.end, piece.file_size})
        wire.number(number);
    wire.flag(piece.crosses_quote[0]);
    wire.text(piece.header);
    wire.flag(piece.has_names);
    wire.number(piece.records);
    write_texts(wire, piece.lead);
}

Piece read_piece(WireReader& wire) {
    Piece piece{std::string(wire.text()),
                static_cast<Piece::Form>(wire.number(static_cast<uint64_t>(Piece::Form::Stream)))};
    for (uint64_t* number : {&piece.begin, &piece.end, &piece.file_size}) *number = wire.number();
    piece.crosses_quote.fill(wire.flag());
    piece.header = wire.text();
    piece.has_names = wire.flag();
    piece.records = wire.number(kMostRecords);
    piece.lead = read_texts(wire);
    return piece;
}

void write_notes(WireWriter& wire, const InputNotes& notes) {
    for (const RowCount* rows : {&notes.short_rows, &notes.bad_rows}) {
        wire.number(rows->count);
        wire.number(rows->line);
    }
    wire.text(notes.rejected);
    wire.flag(notes.unseen_members.has_value());
    if (notes.unseen_members) write_texts(wire, *notes.unseen_members);
    wire.text(notes.first_missed_name);
    wire.flag(notes.has_found_name);
}

InputNotes read_notes(WireReader& wire, const std::string& file) {
    InputNotes notes;
    for (RowCount* rows : {&notes.short_rows, &notes.bad_rows})
        *rows = {wire.number(kMostRecords), file, wire.number(kMostRecords)};
    notes.rejected = wire.text();
    if (wire.flag()) notes.unseen_members = read_texts(wire);
    notes.first_missed_name = wire.text();
    notes.has_found_name = wire.flag();
    return notes;
}

void write_heading(WireWriter& wire, const PartHeading& part) {
    wire.number(part.part);
    wire.flag(part.is_command);
    wire.text(part.name);
    write_texts(wire, part.heading.columns);
    wire.number(part.heading.own_columns);
    wire.text(part.heading.separator);
    wire.flag(part.heading.is_quoted);
    wire.flag(part.heading.is_rejoined);
    wire.text(part.heading.header);
}

PartHeading read_heading(WireReader& wire) {
    PartHeading part{wire.number(PartOptions::kMostParts), wire.flag(), std::string(wire.text()), {read_texts(wire)}};
    part.heading.own_columns = wire.number(part.heading.columns.size());
    part.heading.separator = wire.text();
    part.heading.is_quoted = wire.flag();
    part.heading.is_rejoined = wire.flag();
    part.heading.header = wire.text();
    return part;
}

// What format 2 adds to the end of format 1.
void write_tables(WireWriter& wire, const State& state) {
    wire.flag(state.marks.has_value());
    if (state.marks) wire.number(static_cast<uint64_t>(state.marks->comma));
    if (state.marks) wire.number(static_cast<uint64_t>(state.marks->point));
    for (const Piece& piece : state.pieces) {
        wire.flag(piece.crosses_quote[1]);
        wire.number(static_cast<uint8_t>(piece.style.separator));
        wire.flag(piece.style.has_comment_mark);
        wire.number(static_cast<uint64_t>(piece.style.point));
        wire.number(piece.lines);
        write_notes(wire, piece.notes);
    }
    wire.list(state.headings, [&](const PartHeading& heading) { write_heading(wire, heading); });
}

void read_tables(WireReader& wire, State& state) {
    const auto read_role = [&] {
        return static_cast<MarkRole>(wire.number(static_cast<uint64_t>(MarkRole::Thousands)));
    };
    if (wire.flag()) state.marks = {read_role(), read_role()};
    for (Piece& piece : state.pieces) {
        piece.crosses_quote[1] = wire.flag();
        piece.style = {static_cast<char>(wire.number(UINT8_MAX)), wire.flag(), read_role()};
        piece.lines = wire.number(kMostRecords);
        piece.notes = read_notes(wire, piece.name == "-" ? "standard input" : piece.name);
    }
    wire.each([&] { state.headings.push_back(read_heading(wire)); });
}

void write_up_to_summary(WireWriter& wire, const State& state) {
    for (const uint64_t number : {static_cast<uint64_t>(state.kind), state.shard, state.shard_count, state.first_part,
                                  state.last_part, state.part_count})
        wire.number(number);
    wire.word(state.program);
    wire.list(state.settings, [&](const Setting& setting) {
        wire.text(setting.name);
        wire.word(setting.fingerprint);
    });
    wire.flag(state.ignores_case);
    wire.text(state.conversion_format);
    wire.list(state.pieces, [&](const Piece& piece) { write_piece(wire, piece); });
    write_printed(wire, state.printed);
    wire.text(state.last_record);
}

std::optional<State> read_body(std::string_view body, uint64_t version) {
    WireReader wire(body);
    State state{static_cast<State::Kind>(wire.number(static_cast<uint64_t>(State::Kind::Result)))};
    for (uint64_t* number : {&state.shard, &state.shard_count, &state.first_part, &state.last_part, &state.part_count})
        *number = wire.number(PartOptions::kMostParts);
    wire.require(state.shard < state.shard_count && state.first_part >= 1 && state.first_part <= state.last_part &&
                 state.last_part <= state.part_count);
    state.program = wire.word();
    wire.each([&] { state.settings.push_back({std::string(wire.text()), wire.word()}); });
    state.ignores_case = wire.flag();
    state.conversion_format = wire.text();
    wire.each([&] { state.pieces.push_back(read_piece(wire)); });
    read_printed(wire, state.printed);
    state.last_record = wire.text();
    state.summary = wire.text();
    state.format = version;
    if (version >= 2) read_tables(wire, state);
    return wire.is_finished() ? std::optional(std::move(state)) : std::nullopt;
}

std::string name_part(const State& state, uint64_t part) {
    return concat("part ", part, " of ", state.part_count,
                  state.shard_count > 1 ? concat(", shard ", state.shard + 1, " of ", state.shard_count, ",") : "");
}

Fault find_disagreement(const State& one, const State& other) {
    if (one.kind != other.kind) return "the states and surveys are from different passes";
    if (one.part_count != other.part_count || one.shard_count != other.shard_count)
        return "the states are from jobs with different numbers of parts or shards";
    return {};
}

}  // namespace

void write_state(const State& state, const StreamedText& summary, const TextSink& sink) {
    WireWriter before;
    write_up_to_summary(before, state);
    before.number(summary.size);
    WireWriter after;
    write_tables(after, state);
    WireWriter frame;
    frame.bytes.append(kMagic);
    frame.word(State::kNewestFormat);
    frame.word(before.bytes.size() + summary.size + after.bytes.size());
    XXH3_state_t checksum;
    XXH3_64bits_reset(&checksum);
    const TextSink add = [&](std::string_view bytes) {
        XXH3_64bits_update(&checksum, bytes.data(), bytes.size());
        sink(bytes);
    };
    add(frame.bytes.view());
    add(before.bytes.view());
    summary.write(add);
    add(after.bytes.view());
    frame.bytes.clear();
    frame.word(XXH3_64bits_digest(&checksum));
    sink(frame.bytes.view());
}

std::string write_state(const State& state) {
    std::string bytes;
    write_state(state, {0, [](const TextSink&) {}}, [&](std::string_view more) { bytes += more; });
    return bytes;
}

uint64_t checksum_of(std::string_view bytes, uint64_t format) {
    return format == 1 ? stable_hash(bytes) : XXH3_64bits(bytes.data(), bytes.size());
}

Fault read_states(std::string_view bytes, std::vector<State>& states) {
    if (bytes.empty()) return "is empty";
    for (WireReader wire(bytes); !wire.rest().empty();) {
        const std::string_view start = wire.rest();
        if (!kMagic.starts_with(start.substr(0, kMagic.size()))) return "holds something that is not a state";
        wire.take(kMagic.size());
        const uint64_t version = wire.word();
        if (wire.is_sound() && (version == 0 || version > State::kNewestFormat))
            return concat("has a state of format ", version, ", and this release reads formats up to ",
                          State::kNewestFormat);
        const std::string_view body = wire.take(wire.word());
        const std::string_view checked = start.substr(0, start.size() - wire.rest().size());
        const uint64_t checksum = wire.word();
        if (!wire.is_sound()) return "is cut short";
        std::optional<State> state =
            checksum == checksum_of(checked, version) ? read_body(body, version) : std::nullopt;
        if (!state) return "is corrupt";
        states.push_back(std::move(*state));
    }
    return {};
}

Fault put_in_order(std::vector<State>& states, uint64_t program, bool is_whole) {
    std::ranges::sort(states, {}, [](const State& state) { return std::pair(state.shard, state.first_part); });
    for (const State& state : states) {
        if (state.program != program) return concat(name_part(state, state.first_part), " is from another program");
        if (Fault fault = find_disagreement(states.front(), state)) return fault;
    }
    uint64_t shards = 0;
    for (size_t index = 0; index < states.size(); ++index) {
        const State& state = states[index];
        const bool is_first = index == 0 || states[index - 1].shard != state.shard;
        const bool is_last = index + 1 == states.size() || states[index + 1].shard != state.shard;
        if (is_first && is_whole && state.shard != shards) break;
        shards += is_first ? 1 : 0;
        const uint64_t expected = !is_first ? states[index - 1].last_part + 1 : is_whole ? 1 : state.first_part;
        if (state.first_part < expected) return concat(name_part(state, state.first_part), " is given twice");
        if (state.first_part > expected) return concat(name_part(state, expected), " is missing");
        if (is_last && is_whole && state.last_part < state.part_count)
            return concat(name_part(state, state.last_part + 1), " is missing");
    }
    if (is_whole && shards < states.front().shard_count)
        return concat("shard ", shards + 1, " of ", states.front().shard_count, " is missing");
    return {};
}

}  // namespace jitawk
