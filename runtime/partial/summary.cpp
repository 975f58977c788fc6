#include "runtime/partial/summary.h"

#include <cmath>

namespace jitawk {
namespace {

constexpr size_t kLongestPackedHistory = 512;  // Each change to one copies it.

}  // namespace

Summary::Table::Table(uint64_t seed, const FoldedVariable& variable)
    : has_sums(variable.has_sums),
      head_bytes(has_sums ? sizeof(Head) : sizeof(Moment)),
      has_steps_in_rows(!variable.has_only_sums),
      rows(seed, head_bytes + (has_steps_in_rows ? sizeof(Steps) : 0)) {}

ShortSum* Summary::Table::addends_of(Row& row) const {
    return has_sums && !std::isnan(row.cells<Head>()->addends.high) ? &row.cells<Head>()->addends : nullptr;
}

Summary::Steps* Summary::Table::find_steps(Row& row) {
    if (has_steps_in_rows) return reinterpret_cast<Steps*>(row.cells<char>() + head_bytes);
    const auto found = other_steps.find(&row);
    return found != other_steps.end() ? &found->second : nullptr;
}

Summary::Summary(Conversions& rules, Heap& heap, const ProgramImage& image, size_t chunk_bytes)
    : quick_rows_(chunk_bytes == 0 ? 8192 : chunk_bytes / 32),
      rules_(rules),
      heap_(heap),
      image_(image),
      variables_(image.part.folded),
      reader_(heap, variables_) {
    tables_.reserve(variables_.size());
    for (const FoldedVariable& variable : variables_) tables_.emplace_back(heap.hash_seed(), variable);
}

Summary::~Summary() {
    for (Table& table : tables_) {
        for (uint32_t number = 0; number < table.rows.size(); ++number) {
            Row& row = table.rows[number];
            if (row.key.form() == Key::kLong) heap_.release(owner_of_long_key(row.key));
            if (table.has_steps_in_rows) std::destroy_at(table.find_steps(row));
        }
    }
}

Summary::Row& Summary::add_row(size_t variable, Key key, uint32_t hash) {
    Table& table = tables_[variable];
    Row& row = table.rows.add(heap_, key, hash);
    creation_of(row) = kNever;
    if (table.has_sums) row.cells<Head>()->addends = kNoAddends;
    if (!table.has_steps_in_rows) return row;
    Steps& steps = *std::construct_at(table.find_steps(row));
    if (table.rows.size() <= quick_rows_) steps = std::vector<FoldedStep>();
    return row;
}

Summary::Row& Summary::find(const Place& place) {
    WireReader wire(place.subscripts);
    return find(place.variable, read_subscripts(wire, variables_[place.variable], scratch_));
}

std::string_view Summary::bytes_of(const Steps& steps) {
    const FewBytes* few = std::get_if<FewBytes>(&steps);
    return few != nullptr ? std::string_view(few->bytes.data(), few->size) : std::get_if<Owned>(&steps)->get().view();
}

// With what `step_bytes_` holds.
void Summary::pack(Steps& steps) {
    const std::string_view bytes = step_bytes_.bytes.view();
    if (bytes.size() > sizeof(FewBytes::bytes)) {
        steps = Steps(Owned(heap_, heap_.copy(bytes)));
        return;
    }
    FewBytes few{static_cast<uint8_t>(bytes.size()), {}};
    if (!bytes.empty()) std::memcpy(few.bytes.data(), bytes.data(), few.bytes.size());
    steps = Steps(few);
}

Summary::Edit::Edit(Summary& summary, size_t variable, Row& row, Moment moment)
    : summary_(summary), table_(summary.tables_[variable]), row_(row) {
    Steps* kept = table_.find_steps(row);
    if (kept == nullptr) kept = &table_.other_steps[&row];
    Moment& created = creation_of(row);
    steps_ = std::get_if<std::vector<FoldedStep>>(kept);
    if (steps_ == nullptr) {
        steps_ = &summary.edited_steps_;
        for (WireReader wire(bytes_of(*kept)); !wire.rest().empty();)
            rank(summary.rules_, steps_->emplace_back(summary.reader_.read_step(wire, created)));
    }
    if (ShortSum* addends = table_.addends_of(row))
        history()
            .sum(steps_->empty() ? created : steps_->back().moment)
            .add(ExactSum(std::exchange(*addends, kNoAddends)));
    created = std::min(created, moment);
}

Summary::Edit::~Edit() {
    table_.is_tested |= !steps_->empty() && is_test(steps_->back().effect);
    if (steps_ != &summary_.edited_steps_) return;
    Steps& kept = *table_.find_steps(row_);
    summary_.step_bytes_.bytes.clear();
    for (const FoldedStep& step : *steps_) write_step(summary_.step_bytes_, step, creation_of(row_));
    if (summary_.step_bytes_.bytes.size() > kLongestPackedHistory) {
        kept = Steps(std::move(*steps_));
    } else {
        summary_.pack(kept);
    }
    steps_->clear();
}

void Summary::add(size_t variable, Row& row, double addend, Moment moment) {
    const Table& table = tables_[variable];
    if (ShortSum first; table.has_sums && table.addends_of(row) == nullptr && first.try_to_add(addend)) {
        row.cells<Head>()->addends = first;
        if (creation_of(row) == kNever) creation_of(row) = moment;
        return;
    }
    Edit(*this, variable, row, moment).history().sum(moment).add(addend);
}

// Where there are no tests, it need not read the history that it replaces.
void Summary::assign(size_t variable, Row& row, Value value, Moment moment) {
    Table& table = tables_[variable];
    Steps* steps = table.find_steps(row);
    if (table.is_tested || table.has_sums || steps == nullptr ||
        std::holds_alternative<std::vector<FoldedStep>>(*steps) ||
        (value.has_text() && value.size() > kLongestPackedHistory)) {
        Edit(*this, variable, row, moment).history().add(kAssign, value, moment);
        return;
    }
    creation_of(row) = std::min(creation_of(row), moment);
    step_bytes_.bytes.clear();
    write_assignment(step_bytes_, value, moment - creation_of(row));
    pack(*steps);
}

void Summary::make(Arm::Change& change) {
    Edit edit(*this, change.place.variable, find(change.place), change.step.moment);
    if (variables_[change.place.variable].has_only_sums && !edit.steps().empty())
        change.step.moment = std::max(change.step.moment, edit.steps().back().moment);
    edit.history().insert(change.step);
}

std::string Summary::subscripts_of(size_t variable, Key key) {
    WireWriter wire;
    write_subscripts(wire, variables_[variable], key, scratch_[0]);
    return wire.copy();
}

Arm Summary::read_arm(const std::string& stored, const FoldedStep& test, size_t variable, Key key) {
    if (stored.empty()) return {};
    WireReader wire(stored);
    return reader_.read_arm(wire, test.moment, subscripts_of(variable, key));
}

}  // namespace jitawk
