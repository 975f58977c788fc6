#include "runtime/parallel/shard.h"

#include <numeric>

#include "runtime/parallel/snapshot.h"
#include "runtime/support/scan_chunk.h"

namespace jitawk {
namespace {

Shard::Table make_table(const Shift& shift, const FamilyImage& family, uint64_t seed) {
    std::vector<Shard::Column> columns;
    std::vector<uint64_t> empty_row(sizeof(Key) / sizeof(uint64_t));
    size_t bytes = 0;
    for (const uint32_t slot : family.arrays) {
        Array* array = shift.serial.globals.array_at(slot);
        columns.push_back({array, std::exchange(bytes, bytes + ShardCell::size_for(array->cells()))});
        empty_row.push_back(0);
        empty_row.resize((sizeof(Key) + bytes) / sizeof(uint64_t), Cell::kAbsent);
    }
    return {{seed, bytes}, std::move(columns), std::move(empty_row)};
}

}  // namespace

Shard::Shard(const Shift& shift, size_t level, size_t number, HeapStock& stock)
    : Runner(shift, &stock), level_(level), number_(number), lookups_(shift.plan.families.size()) {
    for (const FamilyImage& family : shift.plan.families)
        tables.push_back(make_table(shift, family, context.heap.hash_seed()));
    constexpr size_t kHashCounts = 4096;
    if (shift.serial.serial->pool.is_timed && number > 0) requests_by_hash_.resize(kHashCounts);
}

Value Shard::copy_in(size_t family, Value value) {
    if (shift.combines[family] != 0 && !suits_combined_sum(value))
        abandon({Stop::Cause::InexactSum, 0, static_cast<uint32_t>(family)});
    return copy_across_threads(context, value, copied_bytes_);
}

void Shard::copy_wholes() {
    for (size_t family = 0; family < tables.size(); ++family) {
        for (const uint32_t slot : shift.plan.families[family].wholes) {
            if (shift.plan.families[family].level != level_) break;
            if (Array* array = context.globals.array_at(slot)) {
                copy_elements_across_threads(context, *shift.serial.globals.array_at(slot), *array, copied_bytes_);
            } else {
                copy_scalar(family, slot);
            }
            wholes_.push_back(slot);
        }
    }
}

void Shard::copy_scalar(size_t family, uint32_t slot) {
    const Value copy = copy_in(family, shift.serial.globals.value_of(slot));
    const bool is_boxed = context.program.image.globals[slot].role == GlobalSlot::Role::Boxed;
    context.globals.slots()[slot] = is_boxed ? copy : shift.serial.globals.slots()[slot];
    if (!is_boxed) context.heap.release(copy);
}

// The core saves the others itself, as it changes them.
void Shard::save_scalars() {
    for (const uint32_t slot : wholes_) {
        const GlobalSlot::Role role = context.program.image.globals[slot].role;
        if (role != GlobalSlot::Role::Boxed && role != GlobalSlot::Role::Array)
            journal.save_bits(context.globals.slots()[slot]);
    }
}

bool Shard::run(Chunk& chunk, uint64_t committed, const char* stack_limit) {
    return attempt({chunk.number, stack_limit, shift.plan.is_speculative, ~size_t{0}}, [&] {
        journal.begin_chunk(context.heap, chunk.number, committed);
        if (number_ == 0 && wholes_.empty()) copy_wholes();
        save_scalars();
        if (Mail* start = chunk.mail_of_start(level_)) run_batch(*start, 2 * chunk.number);
        run_batch(chunk.mail_of(level_), 2 * chunk.number + 1);
    });
}

void Shard::run_batch(Mail& mail, uint64_t number) {
    batch = &mail.batches[number_];
    fresh_row_ = nullptr;
    const char* const end = batch->requests.data() + batch->requests.size();
    for (unread_ = batch->requests.data(); unread_ != end;) {
        const auto header = load<RequestHeader>(unread_);
        if (header.number() >= mail.first_request) break;
        unread_ += shift.plan.requests[header.transaction()].words * sizeof(uint64_t);
    }
    if (number_ > 0) clock_ = (number + 1) * RequestHeader::kMostRequests;
    if (unread_ != end) call(shift.plan.cores[level_]);
}

[[gnu::always_inline]] inline void Shard::look_up(const RowTable& rows, Lookups& lookups) const {
    const size_t count = std::exchange(lookups.count, 0);
    if (count == 0 || rows.size() == 0) return;
    std::array<Row*, kRequestsAhead> guesses;
    rows.guess_all(std::span(lookups.hashes).first(count), guesses.data());
    const auto keep_right_guesses = [&](const auto& is_right) {
        for (size_t index = 0; index < count; ++index) {
            Request& pending = *lookups.requests[index];
            const uintptr_t mask = -uintptr_t{is_right(guesses[index]->key, pending.words)};
            pending.row = std::bit_cast<Row*>(std::bit_cast<uintptr_t>(guesses[index]) & mask);
        }
    };
    if (rows.has_long_keys())
        return keep_right_guesses(
            [&](Key key, const char* words) { return key.equals(unpack_key(batch->texts, words)); });
    keep_right_guesses([](Key key, const char* words) { return key.has_same_bits(load_at<Key>(words, 1)); });
}

bool Shard::find_rows() {
    const checks::Scope within_no_operation;
    const char* const end = batch->requests.data() + batch->requests.size();
    Request* last = pending_.data();
    char* words = unread_;
    while (words != end && last != pending_.end()) {
        // Most batches have one transaction, so finding the next request need not wait for each header.
        const uint32_t transaction = load<RequestHeader>(words).transaction();
        const RequestForm form = shift.plan.requests[transaction];
        Lookups& lookups = lookups_[form.family];
        const RowTable& rows = tables[form.family].rows;
        size_t count = lookups.count;
        do {
            // Another core has written them.
            __builtin_prefetch(words + 16 * kCacheLine);
            *last = {words, nullptr};
            lookups.requests[count] = last++;
            rows.prefetch_slot(lookups.hashes[count++] = load<RequestHeader>(words).hash);
            words += form.words * sizeof(uint64_t);
        } while (words != end && last != pending_.end() && load<RequestHeader>(words).transaction() == transaction);
        if (form.is_keyed && !tables[form.family].columns.empty()) lookups.count = count;
    }
    chunks::run_as_widely_as(context.conversions.scanner, [&] {
        for (size_t family = 0; family < tables.size(); ++family) look_up(tables[family].rows, lookups_[family]);
    });
    unread_ = words;
    next_ = pending_.data();
    end_ = last;
    ++context.record_number;  // To show progress.
    return next_ != end_;
}

void Shard::count_keys(const Batch& counted) {
    for (size_t offset = 0; offset < counted.requests.size() && !requests_by_hash_.empty();) {
        const auto header = load<RequestHeader>(counted.requests.data() + offset);
        ++requests_by_hash_[header.hash % requests_by_hash_.size()];
        offset += shift.plan.requests[header.transaction()].words * sizeof(uint64_t);
    }
}

Shard::Row& Shard::find_row(size_t family, Key key, uint32_t hash, bool is_needed) {
    Table& table = tables[family];
    if (Row* row = table.rows.find(key, hash)) return *row;
    const auto has_key = [&](const Column& column) { return column.array->find_cell(key, hash) != nullptr; };
    if (is_needed || std::ranges::any_of(table.columns, has_key)) return add_row(family, key, hash);
    return *reinterpret_cast<Row*>(table.empty_row.data());
}

// An earlier request may have added it since it was looked for.
[[gnu::flatten]] Shard::Row& Shard::find_requested_row(bool is_needed) {
    if (request().row != nullptr) return *request().row;
    const auto header = load<RequestHeader>(request().words);
    const uint32_t family = shift.plan.requests[header.transaction()].family;
    Row& row = find_row(family, unpack_key(batch->texts, request().words), header.hash, is_needed);
    if (is_needed) request().row = &row;
    return row;
}

Shard::Row& Shard::add_row(size_t family, Key key, uint32_t hash) {
    const checks::Scope within_no_operation;
    Table& table = tables[family];
    Row& row = table.rows.add(context.heap, key, hash);
    fresh_row_ = &row;
    fresh_request_ = request().words;
    for (const Column& column : table.columns) {
        ShardCell& element = column.in(row);
        const Cells cells = column.array->cells();
        element.birth = 0;
        element.cell.make_absent(cells);
        if (Cell* original = column.array->find_cell(key, hash)) {
            element.cell.write(cells, copy_in(family, original->read(cells)));
            element.birth = ShardCell::kWasInArray;
            fresh_row_ = nullptr;
            ++element_count_;
        }
    }
    return row;
}

void Shard::erase(Row& row, ColumnForm column) {
    ShardCell& element = cell_at(row, column.offset);
    if (element.is_absent()) return;
    journal.save(element, cells_of(column), Access::Write);
    context.heap.release(element.cell.read(cells_of(column)));
    element.cell.make_absent(cells_of(column));
    Table& table = tables[column.family];
    table.is_regular = false;
    if (row.key.form() != Key::kInteger)
        std::ranges::find(table.columns, column.offset, &Column::offset)->has_lost_text_key = true;
    --element_count_;
}

bool Shard::is_wasteful() const {
    constexpr size_t kHarmlessRows = size_t{1} << 20;
    size_t rows = 0;
    size_t bytes = copied_bytes_;
    for (const Table& table : tables) {
        rows += table.rows.size();
        bytes += table.rows.bytes();
    }
    for (const uint32_t slot : wholes_) {
        if (const Array* array = context.globals.array_at(slot)) bytes += array->storage_bytes();
    }
    return rows > 4 * element_count_ + kHarmlessRows / shift.partitions ||
           bytes > shift.spare_memory / 2 / (number_ == 0 ? 1 : shift.partitions);
}

double Shard::commonest_share() const {
    if (requests_by_hash_.empty()) return 1;
    return static_cast<double>(std::ranges::max(requests_by_hash_)) /
           static_cast<double>(std::reduce(requests_by_hash_.begin(), requests_by_hash_.end()) + 1);
}

}  // namespace jitawk
