// A state or a survey as it is stored, and whether a set of them makes a whole. docs/states.md has the format.
#pragma once

#include <functional>
#include <optional>
#include <span>

#include "runtime/partial/history.h"
#include "runtime/state/header_search.h"
#include "runtime/state/input_notes.h"
#include "runtime/state/table_writer.h"

namespace jitawk {

// What one part has of one file.
struct Piece {
    enum class Form : uint8_t { Whole, Range, Stream };

    bool ends_in_quotes(bool begins_in_quotes) const {
        return begins_in_quotes != crosses_quote[begins_in_quotes ? 1 : 0];
    }

    std::string name;
    Form form = Form::Whole;
    // For a range, which has the records that begin from `begin` and before `end`.
    uint64_t begin = 0;
    uint64_t end = 0;
    uint64_t file_size = 0;
    // Whether it ends on the other side of a quote than it begins: if it begins outside quotes, and if within.
    std::array<bool, 2> crosses_quote = {};
    // What --header takes from it, if it begins the file.
    std::string header = {};
    bool has_names = false;
    HeaderStyle style = {};
    uint64_t records = 0;
    std::vector<std::string> lead = {};  // Its first records, where other parts need them.
    uint64_t lines = 0;
    InputNotes notes = {};
};

// Something that must be the same in every step that lists it: see agreement.h.
struct Setting {
    std::string name;
    uint64_t fingerprint;
};

struct State {
    enum class Kind : uint8_t { Outline, Census, Result };

    static constexpr uint64_t kNewestFormat = 2;

    Kind kind = Kind::Result;
    uint64_t shard = 0;  // From zero. Only that one has pieces and a last record.
    uint64_t shard_count = 1;
    uint64_t first_part = 1;
    uint64_t last_part = 1;
    uint64_t part_count = 1;
    uint64_t program = 0;
    std::vector<Setting> settings = {};
    // What comparisons depend on.
    bool ignores_case = false;
    std::string conversion_format = {};
    std::optional<Marks> marks = {};  // If it has read a header.
    std::vector<Piece> pieces = {};
    std::vector<PartHeading> headings = {};
    std::vector<Printed> printed = {};
    std::string last_record = {};  // Empty if there is none.
    std::string summary = {};
    uint64_t format = kNewestFormat;  // Of the summary.
};

using TextSink = std::function<void(std::string_view)>;

// A text that is made a piece at a time.
struct StreamedText {
    size_t size;
    std::function<void(const TextSink&)> write;
};

// With this summary in place of its own.
void write_state(const State& state, const StreamedText& summary, const TextSink& sink);
// For a survey.
std::string write_state(const State& state);

uint64_t checksum_of(std::string_view bytes, uint64_t format);

using Fault = std::optional<std::string>;

// Adds the states that follow one another in `bytes`.
Fault read_states(std::string_view bytes, std::vector<State>& states);

// Sorts them by shard and then by part. They must be of one job and kind, and each shard's parts must follow on. With
// `is_whole`, nothing of the job may be missing.
Fault put_in_order(std::vector<State>& states, uint64_t program, bool is_whole);

}  // namespace jitawk
