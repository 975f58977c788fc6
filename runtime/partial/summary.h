// What a stretch of the input does to every variable that the rules update: a history for each scalar and element.
//
// A part may have millions of keys, so a history is kept in its row, as the bytes that the state will hold. Only the
// first few thousand, and those that grow long, are kept as steps, which are quicker to change. What has been added
// since the last step is beside them as two doubles, and a variable that is only added to has nothing else.
#pragma once

#include <variant>

#include "runtime/partial/state.h"
#include "runtime/partial/stored_steps.h"
#include "runtime/value/row_table.h"

namespace jitawk {

class Summary {
    struct Table;

public:
    using Row = RowTable::Row;

    // A row's history, for changing it at some moment. There is one at a time.
    class Edit {
    public:
        Edit(Summary& summary, size_t variable, Row& row, Moment moment);
        Edit(const Edit&) = delete;
        Edit& operator=(const Edit&) = delete;
        ~Edit();

        History history() { return {summary_.rules_, summary_.heap_, *steps_}; }
        std::vector<FoldedStep>& steps() { return *steps_; }

    private:
        Summary& summary_;
        Table& table_;
        Row& row_;
        std::vector<FoldedStep>* steps_;
    };

    // A small --chunk-size has it pack rows sooner, so that tests need few keys.
    Summary(Conversions& rules, Heap& heap, const ProgramImage& image, size_t chunk_bytes);
    Summary(const Summary&) = delete;
    Summary& operator=(const Summary&) = delete;
    ~Summary();

    const RowTable& rows(size_t variable) const { return tables_[variable].rows; }
    bool is_tested(size_t variable) const { return tables_[variable].is_tested; }
    // When the row was first touched; until then, kNever.
    static Moment& creation_of(Row& row) { return row.cells<Head>()->created; }

    // Adds it if need be.
    [[gnu::always_inline]] Row& find(size_t variable, Key key, uint32_t hash) {
        Row* row = tables_[variable].rows.find(key, hash);
        return row != nullptr ? *row : add_row(variable, key, hash);
    }
    Row& find(size_t variable, Key key) { return find(variable, key, rows(variable).hash(key)); }

    // For a variable that has sums. If this fails, add() must follow.
    static bool try_to_add(Row& row, double addend) { return row.cells<Head>()->addends.try_to_add(addend); }
    void add(size_t variable, Row& row, double addend, Moment moment);
    void assign(size_t variable, Row& row, Value value, Moment moment);
    void make(Arm::Change& change);
    // As a Place has them.
    std::string subscripts_of(size_t variable, Key key);
    Arm read_arm(const std::string& stored, const FoldedStep& test, size_t variable, Key key);

    // summary_wire.cpp
    // One for each shard. Nothing can be added from then on.
    std::vector<StreamedText> write(size_t shards);
    // Adds a later stretch, or another shard, and the lines that are now sure to be printed. False if that is not what
    // write() gives for this program.
    bool add(const State& state, std::vector<Printed>& printed);

private:
    class Writer;
    class Reader;

    static constexpr ShortSum kNoAddends{std::numeric_limits<double>::quiet_NaN(), 0};  // It can hold no result.

    struct Head {
        Moment created;
        ShortSum addends;  // Only for a variable that has sums.
    };
    struct FewBytes {
        uint8_t size = 0;
        std::array<char, 31> bytes;
    };
    using Steps = std::variant<FewBytes, Owned, std::vector<FoldedStep>>;

    struct Table {
        Table(uint64_t seed, const FoldedVariable& variable);

        // Null unless something has been added since the last step.
        ShortSum* addends_of(Row& row) const;
        // Null if there are none.
        Steps* find_steps(Row& row);

        bool is_tested = false;
        bool has_sums;
        size_t head_bytes;
        bool has_steps_in_rows;
        RowTable rows;
        std::unordered_map<const Row*, Steps> other_steps;
    };

    Row& add_row(size_t variable, Key key, uint32_t hash);
    void pack(Steps& steps);
    static std::string_view bytes_of(const Steps& steps);
    Row& find(const Place& place);

    size_t quick_rows_;
    Conversions& rules_;
    Heap& heap_;
    const ProgramImage& image_;
    const std::vector<FoldedVariable>& variables_;
    StepReader reader_;
    std::vector<Table> tables_;  // By variable.
    std::vector<FoldedStep> edited_steps_;
    WireWriter step_bytes_;
    std::array<Buffer, 2> scratch_;
};

}  // namespace jitawk
