// A summary as a state holds it. Variables go by name and keys by their text, so any build can read it.
//
// A state can be as large as the summary, and begins with its size. So each row is written twice, first to measure it.
#include "runtime/partial/stored_values.h"
#include "runtime/partial/summary.h"
#include "runtime/support/stable_hash.h"

namespace jitawk {

class Summary::Writer {
public:
    Writer(Summary& summary, size_t shards) : summary_(summary), sizes_(shards), rows_(shards > 1 ? shards : 0) {
        names_.list(summary.variables_, [&](const FoldedVariable& variable) {
            names_.text(summary.image_.globals[variable.slot].text);
            names_.number(variable.depth);
        });
        for (Table& table : summary.tables_) table.rows.drop_index();
        for_each_row([&](RowNumber row) {
            wire_.bytes.clear();
            const size_t shard = write_row(row);
            sizes_[shard] += wire_.bytes.size();
            if (!rows_.empty()) rows_[shard].push_back(row);
        });
    }

    size_t size_of(size_t shard) const { return names_.bytes.size() + sizes_[shard]; }

    void write(size_t shard, const TextSink& sink) {
        constexpr size_t kBytesAtOnce = 1 << 16;
        wire_.bytes.assign(names_.bytes.view());
        const auto add = [&](RowNumber row) {
            write_row(row);
            if (wire_.bytes.size() < kBytesAtOnce) return;
            sink(wire_.bytes.view());
            wire_.bytes.clear();
        };
        rows_.empty() ? for_each_row(add) : void(std::ranges::for_each(rows_[shard], add));
        sink(wire_.bytes.view());
    }

private:
    struct RowNumber {
        uint32_t variable;
        uint32_t row;
    };

    // What is tested comes first, so a merge has made a failed test's changes before it reads those that follow them.
    void for_each_row(const auto& visit) const {
        for (const bool are_tested : {true, false}) {
            for (uint32_t variable = 0; variable < summary_.tables_.size(); ++variable) {
                if (summary_.is_tested(variable) != are_tested) continue;
                for (uint32_t row = 0; row < summary_.rows(variable).size(); ++row) visit(RowNumber{variable, row});
            }
        }
    }

    // Returns its shard.
    size_t write_row(RowNumber number) {
        Table& table = summary_.tables_[number.variable];
        Row& row = table.rows[number.row];
        if (creation_of(row) == kNever) return 0;
        wire_.number(number.variable);
        const size_t start = wire_.bytes.size();
        write_subscripts(wire_, summary_.variables_[number.variable], row.key, summary_.scratch_[0]);
        const uint64_t hash = rows_.empty() ? 0 : stable_hash(wire_.bytes.view().substr(start));
        write_moment(wire_, creation_of(row));
        write_steps(table, row);
        wire_.number(0);
        return rows_.empty() ? 0 : (hash >> 32) * 0x9e37'79b9 % 0xffff'fffb % sizes_.size();
    }

    void write_steps(Table& table, Row& row) {
        const Steps* steps = table.find_steps(row);
        if (const auto* list = std::get_if<std::vector<FoldedStep>>(steps)) {
            for (const FoldedStep& step : *list) write_step(wire_, step, creation_of(row));
        } else if (steps != nullptr) {
            wire_.bytes.append(bytes_of(*steps));
        }
        if (const ShortSum* addends = table.addends_of(row)) {
            addition_.sum = ExactSum(*addends);
            write_step(wire_, addition_, 0);
        }
    }

    Summary& summary_;
    std::vector<size_t> sizes_;                 // By shard.
    std::vector<std::vector<RowNumber>> rows_;  // Likewise, if there are several.
    FoldedStep addition_{kSum, 0, {summary_.heap_, {}}};
    WireWriter names_;
    WireWriter wire_;
};

class Summary::Reader {
public:
    Reader(Summary& summary, const State& state, std::vector<Printed>& printed)
        : summary_(summary),
          format_(state.format),
          wire_(state.summary),
          steps_(summary.heap_, summary.variables_, format_, read_names()),
          printed_(printed) {}

    bool run() {
        while (!wire_.rest().empty()) read_row();
        return wire_.is_sound();
    }

private:
    // Which of our variables each of the state's is.
    std::vector<uint32_t> read_names() {
        const std::vector<FoldedVariable>& variables = summary_.variables_;
        std::vector<uint32_t> known;
        wire_.each([&] {
            const std::string_view name = wire_.text();
            const uint64_t depth = wire_.number();
            const auto found = std::ranges::find_if(variables, [&](const FoldedVariable& variable) {
                return summary_.image_.globals[variable.slot].text == name && variable.depth == depth;
            });
            if (wire_.require(found != variables.end()))
                known.push_back(static_cast<uint32_t>(found - variables.begin()));
        });
        return known;
    }

    void read_row() {
        const std::optional<Place> place = steps_.read_place(wire_);
        if (!place) return;
        Row& row = summary_.find(*place);
        const Moment created = read_moment(wire_);
        Moment last = created;
        const auto read_step = [&] {
            FoldedStep step = steps_.read_foreign_step(wire_, created, *place);
            if (!wire_.is_sound()) return;
            last = step.moment = is_test(step.effect) ? std::max(step.moment, created) : std::max(step.moment, last);
            if (!Edit(summary_, place->variable, row, created).history().insert(step))
                follow(summary_.read_arm(step.if_false, step, place->variable, row.key), place->variable, last);
        };
        if (format_ == 1) return wire_.each(read_step);
        while (wire_.is_sound() && !wire_.skip_zero()) read_step();
    }

    // Its changes to the tested variable take the test's place in that history.
    void follow(Arm arm, uint32_t tested, Moment test) {
        for (Arm::Change& change : arm.changes) {
            if (change.place.variable == tested) change.step.moment = test;
            summary_.make(change);
        }
        std::ranges::move(arm.printed, std::back_inserter(printed_));
    }

    Summary& summary_;
    uint64_t format_;
    WireReader wire_;
    StepReader steps_;
    std::vector<Printed>& printed_;
};

std::vector<StreamedText> Summary::write(size_t shards) {
    const auto writer = std::make_shared<Writer>(*this, shards);
    std::vector<StreamedText> texts;
    texts.reserve(shards);
    for (size_t shard = 0; shard < shards; ++shard)
        texts.push_back({writer->size_of(shard), [=](const TextSink& sink) { writer->write(shard, sink); }});
    return texts;
}

bool Summary::add(const State& state, std::vector<Printed>& printed) { return Reader(*this, state, printed).run(); }

}  // namespace jitawk
