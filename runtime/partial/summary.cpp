#include "runtime/partial/summary.h"

#include <cmath>

namespace jitawk {
namespace {

constexpr uint32_t kQuickRows = 8192;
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

Summary::Summary(Conversions& rules, Heap& heap, const ProgramImage& image)
    : rules_(rules), heap_(heap), image_(image), variables_(image.part.folded), reader_(heap, variables_) {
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
    if (table.rows.size() <= kQuickRows) steps = std::vector<FoldedStep>();
    return row;
}

Summary::Row& Summary::find(const Place& place) {
    WireReader wire(place.subscripts);
    return find(place.variable, read_subscripts(wire, variables_[place.variable], scratch_));
}

std::string_view Summary::bytes_of(const Steps& steps) {
    const FewBytes* few = std::get_if<FewBytes>(&steps);
    return few != nullptr ? std::string_view(few->bytes.data(), few->size) : std::get<Owned>(steps).get().view();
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
    std::string& bytes = summary_.step_bytes_.bytes;
    bytes.clear();
    for (const FoldedStep& step : *steps_) write_step(summary_.step_bytes_, step, creation_of(row_));
    if (bytes.size() > kLongestPackedHistory) {
        kept = std::move(*steps_);
    } else if (bytes.size() > sizeof(FewBytes::bytes)) {
        kept = Owned(summary_.heap_, summary_.heap_.copy(bytes));
    } else {
        FewBytes& few = kept.emplace<FewBytes>();
        few.size = static_cast<uint8_t>(bytes.copy(few.bytes.data(), few.bytes.size()));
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

void Summary::make(Arm::Change& change) {
    Edit(*this, change.place.variable, find(change.place), change.step.moment).history().insert(change.step);
}

Arm Summary::read_arm(const std::string& stored, const FoldedStep& test, size_t variable, Key key) {
    if (stored.empty()) return {};
    WireWriter subscripts;
    write_subscripts(subscripts, variables_[variable], key, scratch_[0]);
    WireReader wire(stored);
    return reader_.read_arm(wire, test.moment, subscripts.bytes);
}

}  // namespace jitawk
