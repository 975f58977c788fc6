#include "runtime/parallel/write_back.h"

#include <map>

#include "runtime/parallel/snapshot.h"
#include "runtime/value/array_extension.h"

namespace jitawk {
namespace {

using Gain = ArrayExtension::Gain;

// Columns of one family that go back together: one, or all whose arrays still share a table.
struct Group {
    size_t family;
    std::vector<Shard::Column> columns;
    bool is_last = false;  // Of its family, so that nothing needs the rows after it.

    // Zero if the row has no new element in them.
    uint64_t birth_of(Shard::Row& row) const {
        for (const Shard::Column& column : columns) {
            if (column.in(row).is_new()) return column.in(row).birth;
        }
        return 0;
    }
};

// The rows of one shard that are new to a group.
struct Births {
    std::vector<uint32_t> others;  // In the order of their births.
    std::vector<uint32_t> integers;
    bool are_ascending = true;  // As row numbers too.
    uint64_t last = 0;
    std::vector<Gain> gains;  // By column.
};

// What one shard has for the main thread.
class Delivery {
public:
    explicit Delivery(Shard& shard) : shard_(shard), heap_(shard.context.heap) {}

    // On any thread. It overwrites only elements that this shard has the keys of.
    void prepare(uint64_t first_undone, std::span<const Group> groups) {
        shard_.journal.undo_from(heap_, first_undone);
        for (Shard::Table& table : shard_.tables) table.rows.drop_index();
        for (const Group& group : groups) births_.push_back(prepare(group));
        for (const uint32_t slot : shard_.wholes()) {
            if (Array* array = shard_.context.globals.array_at(slot)) give_away_elements(*array);
            if (is_boxed(slot)) give_away(shard_.context.globals.slots()[slot]);
        }
    }

    // On the main thread, once all are prepared.
    void finish() {
        Heap& serial_heap = shard_.shift.serial.heap;
        for (const Value value : replaced_) serial_heap.release(value);
        for (const auto [array, key] : erased_) {
            array->erase(key);
            if (key.form() == Key::kLong) serial_heap.release(owner_of_long_key(key));
        }
        for (const uint32_t slot : shard_.wholes()) hand_over(slot);
    }

    Shard::Table& table(size_t family) const { return shard_.tables[family]; }
    const Births& births(size_t group) const { return births_[group]; }

private:
    bool is_boxed(uint32_t slot) const {
        return shard_.context.program.image.globals[slot].role == GlobalSlot::Role::Boxed;
    }

    void hand_over(uint32_t slot) {
        Context& serial = shard_.shift.serial;
        if (Array* array = serial.globals.array_at(slot))
            return array->take_elements_of(*shard_.context.globals.array_at(slot));
        if (is_boxed(slot)) serial.heap.release(serial.globals.slots()[slot]);
        serial.globals.slots()[slot] = std::exchange(shard_.context.globals.slots()[slot], {});
    }

    Births prepare(const Group& group) {
        const RowTable& rows = table(group.family).rows;
        Births births;
        births.gains.resize(group.columns.size());
        births.others.reserve(rows.size());
        for (uint32_t number = 0; number < rows.size(); ++number) {
            Shard::Row& row = rows[number];
            for (size_t index = 0; const Shard::Column& column : group.columns)
                prepare(row.key, column.in(row), *column.array, births.gains[index++]);
            if (const uint64_t birth = group.birth_of(row); birth != 0 && share(row.key).form() == Key::kInteger) {
                births.integers.push_back(number);
            } else if (birth != 0) {
                births.others.push_back(number);
                births.are_ascending &= std::exchange(births.last, birth) < birth;
            }
            if (group.is_last && row.key.form() == Key::kLong) heap_.release(owner_of_long_key(row.key));
        }
        if (!births.are_ascending)
            std::ranges::sort(births.others, {}, [&](uint32_t number) { return group.birth_of(rows[number]); });
        return births;
    }

    void prepare(Key key, ShardCell& element, Array& array, Gain& gain) {
        if (!element.is_absent() && array.cells() == Cells::Boxed) give_away(element.cell.value());
        if (element.birth == ShardCell::kWasInArray && !element.is_absent()) {
            Cell& original = *array.find_cell(key);
            if (const Value old = original.read(array.cells()); old.is_counted()) replaced_.push_back(old);
            return original.write(array.cells(), element.cell.read(array.cells()));
        }
        if ((element.birth & ShardCell::kWasInArray) != 0) erased_.emplace_back(&array, share(key));
        if (!element.is_new()) return;
        key.form() == Key::kInteger ? gain.integers.add({1, key.low, key.low + 1}) : void(++gain.others);
    }

    Key share(Key key) {
        if (key.form() == Key::kLong) heap_.give_away(heap_.keep(owner_of_long_key(key)));
        return key;
    }

    // A text that is not counted may be borrowed from a variable that is about to change, so it is copied.
    void give_away(Value& value) {
        if (value.kind() == Kind::Array) return give_away(*value.as<Array>());
        if (value.has_text() && !value.is_counted() && !is_known_by_address(shard_.context, value))
            value = copy_once({value});
        heap_.give_away(value);
    }

    void give_away(Array& array) {
        array.move_to(shard_.shift.serial.heap);
        give_away_elements(array);
    }

    void give_away_elements(Array& array) {
        for (uint32_t row = 0; row < array.table().row_count(); ++row) {
            if (const Key key = array.table().key(row); key.form() == Key::kLong)
                heap_.give_away(owner_of_long_key(key));
        }
        if (array.cells() == Cells::Boxed) array.for_each_cell([&](Cell& cell) { give_away(cell.value()); });
    }

    // Many elements often hold the same constant.
    Value copy_once(Text text) {
        constexpr size_t kLongestUnlisted = 64;
        if (text.size() <= 1) return Text::of_byte(*text.data(), text.size(), text.kind());
        Copy& copy = text.size() > kLongestUnlisted ? long_copies_[text.payload] : last_copy_;
        if (copy.original.payload == text.payload && copy.original.tag == text.tag) return heap_.keep(copy.copy);
        copy = {text, heap_.copy(text.view(), text.kind())};
        return copy.copy;
    }

    struct Copy {
        Value original;
        Value copy;
    };

    Shard& shard_;
    Heap& heap_;
    std::vector<Births> births_;  // By group.
    std::vector<Value> replaced_;
    std::vector<std::pair<Array*, Key>> erased_;
    Copy last_copy_;
    std::unordered_map<uint64_t, Copy> long_copies_;
};

// Adds the new elements of one group.
class Filler {
public:
    Filler(std::span<const Delivery> deliveries, const Group& group, size_t number) : group_(group) {
        for (const Shard::Column& column : group.columns) gains_.push_back({column.array});
        for (const Delivery& delivery : deliveries) {
            const Births& births = delivery.births(number);
            sources_.push_back({&delivery.table(group.family).rows, &births, integers_});
            others_ += births.others.size();
            integers_ += births.integers.size();
            for (size_t column = 0; column < gains_.size(); ++column) {
                gains_[column].others += births.gains[column].others;
                gains_[column].integers.add(births.gains[column].integers);
            }
        }
    }

    // The shards give up their memory as the arrays take theirs, so the elements are never held twice.
    void run(ThreadPool& pool, size_t threads, bool may_leave_indexing) {
        constexpr size_t kBirthsPerTask = 16384;
        if (others_ + integers_ < kBirthsPerTask) threads = 1;
        if (others_ + integers_ == 0) return;
        if (gains_.size() == 1 && !gains_.front().array->is_alone_in_table())
            gains_.front().array->leave_shared_table();
        const ArrayExtension extension(
            gains_, others_, integers_,
            std::ranges::any_of(sources_, [](const Source& one) { return one.rows->has_long_keys(); }),
            may_leave_indexing);
        fill_integers(extension, pool, threads);
        const std::vector<uint64_t> cuts = choose_cuts(kBirthsPerTask / sources_.size());
        for (size_t first = 0, end = 0; end + 1 < cuts.size(); first = end) {
            end = std::min(first + kTasksPerRound * threads, cuts.size() - 1);
            pool.for_each(end - first, threads,
                          [&](size_t task) { fill_between(extension, cuts[first + task], cuts[first + task + 1]); });
            drop_rows_born_before(cuts[end]);
        }
        for (const Gain& gain : gains_) gain.array->leave_table_if_sparse();
    }

private:
    static constexpr size_t kTasksPerRound = 12;

    struct Source {
        RowTable* rows;
        const Births* births;
        size_t integers_before;
        size_t others_done = 0;
    };

    uint64_t birth_of(const Source& source, uint32_t row) const { return group_.birth_of((*source.rows)[row]); }
    // A position in its `others`.
    size_t find_birth(const Source& source, uint64_t birth) const {
        const std::span rest = std::span(source.births->others).subspan(source.others_done);
        const auto found =
            std::ranges::lower_bound(rest, birth, {}, [&](uint32_t row) { return birth_of(source, row); });
        return source.others_done + static_cast<size_t>(found - rest.begin());
    }

    // Keys are spread evenly, so any shard's births tell how all are spread in time.
    std::vector<uint64_t> choose_cuts(size_t step) const {
        const Source& sample =
            *std::ranges::max_element(sources_, {}, [](const Source& source) { return source.births->others.size(); });
        std::vector<uint64_t> cuts{0};
        for (size_t index = step + 1; index < sample.births->others.size(); index += step + 1)
            cuts.push_back(birth_of(sample, sample.births->others[index]));
        cuts.push_back(~uint64_t{0});
        return cuts;
    }

    void drop_rows_born_before(uint64_t birth) {
        for (Source& source : sources_) {
            source.others_done = find_birth(source, birth);
            if (group_.is_last && source.births->are_ascending && source.others_done > 0)
                source.rows->drop_rows_before(source.births->others[source.others_done - 1]);
        }
    }

    void put(const ArrayExtension& extension, size_t position, Shard::Row& row) const {
        extension.put_key(position, row.key);
        for (const Shard::Column& column : group_.columns)
            extension.put(position, row.key, *column.array, column.in(row).cell);
    }

    // Each shard's births are in order, and pairs of such runs are merged until one is left.
    void fill_between(const ArrayExtension& extension, uint64_t first, uint64_t end) const {
        using Birth = std::pair<uint64_t, Shard::Row*>;
        std::vector<Birth> births;
        std::vector<size_t> run_ends{0};
        size_t position = 0;
        for (const Source& source : sources_) {
            const size_t start = find_birth(source, first);
            position += start;
            for (const uint32_t number : std::span(source.births->others).subspan(start)) {
                Shard::Row& row = (*source.rows)[number];
                if (group_.birth_of(row) >= end) break;
                births.emplace_back(group_.birth_of(row), &row);
            }
            run_ends.push_back(births.size());
        }
        std::vector<Birth> merged(births.size());
        for (size_t width = 1; width < sources_.size(); width *= 2, births.swap(merged)) {
            const auto at = [&](size_t run) { return births.data() + run_ends[std::min(run, sources_.size())]; };
            for (size_t run = 0; run < sources_.size(); run += 2 * width)
                std::merge(at(run), at(run + width), at(run + width), at(run + 2 * width),
                           merged.data() + run_ends[run]);
        }
        for (size_t index = 0; const auto& [birth, row] : births) put(extension, position + index++, *row);
        extension.finish(position, position + births.size());
    }

    void fill_integers(const ArrayExtension& extension, ThreadPool& pool, size_t threads) const {
        pool.for_each(integers_ > 0 ? sources_.size() : 0, threads, [&](size_t index) {
            const Source& source = sources_[index];
            const size_t first = others_ + source.integers_before;
            size_t position = first;
            for (const uint32_t number : source.births->integers) put(extension, position++, (*source.rows)[number]);
            extension.finish(first, position);
        });
    }

    const Group& group_;
    std::vector<Gain> gains_;
    std::vector<Source> sources_;
    size_t others_ = 0;
    size_t integers_ = 0;
};

std::vector<Group> form_groups(std::span<const Delivery> deliveries, size_t family_count) {
    std::vector<Group> groups;
    for (size_t family = 0; family < family_count; ++family) {
        const bool is_regular =
            std::ranges::all_of(deliveries, [&](const Delivery& one) { return one.table(family).is_regular; });
        const std::vector<Shard::Column>& columns = deliveries.front().table(family).columns;
        std::map<const HashTable*, std::vector<Shard::Column>> by_table;
        for (const Shard::Column& column : columns) by_table[&column.array->table()].push_back(column);
        for (const auto& [table, sharers] : by_table) {
            size_t stride = sizeof(Key);
            for (const Shard::Column& column : sharers) stride += bytes_of(column.array->cells());
            // Otherwise the table has rows for some other array, and a new key may be among them.
            const bool is_together = is_regular && stride == table->stride();
            if (is_together) groups.push_back({family, sharers});
            for (size_t index = 0; index < sharers.size() && !is_together; ++index)
                groups.push_back({family, {sharers[index]}});
        }
    }
    for (size_t index = 0; index < groups.size(); ++index)
        groups[index].is_last = index + 1 == groups.size() || groups[index + 1].family != groups[index].family;
    return groups;
}

void note_lost_keys(std::span<const Delivery> deliveries, size_t family) {
    for (const Delivery& delivery : deliveries) {
        for (const Shard::Column& column : delivery.table(family).columns) {
            if (column.has_lost_text_key) column.array->note_lost_text_key();
        }
    }
}

}  // namespace

void write_back(const Shift& shift, std::span<const std::unique_ptr<Shard>> shards, uint64_t first_undone,
                size_t threads, bool may_leave_indexing) {
    const checks::Scope within_no_operation;
    std::vector<Delivery> deliveries;
    for (const std::unique_ptr<Shard>& shard : shards) {
        if (shard) deliveries.emplace_back(*shard);
    }
    if (deliveries.empty()) return;
    ThreadPool& pool = shift.serial.serial->pool;
    const std::vector<Group> groups = form_groups(deliveries, shift.plan.families.size());
    pool.for_each(deliveries.size(), threads, [&](size_t index) { deliveries[index].prepare(first_undone, groups); });
    for (Delivery& delivery : deliveries) delivery.finish();
    for (size_t number = 0; number < groups.size(); ++number)
        Filler(deliveries, groups[number], number).run(pool, threads, may_leave_indexing);
    for (size_t family = 0; family < shift.plan.families.size(); ++family) note_lost_keys(deliveries, family);
}

}  // namespace jitawk
