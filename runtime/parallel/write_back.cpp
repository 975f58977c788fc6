#include "runtime/parallel/write_back.h"

#include "runtime/parallel/snapshot.h"
#include "runtime/value/array_extension.h"

namespace jitawk {
namespace {

// The rows of one shard whose cell in one column is new.
struct Births {
    std::vector<uint32_t> others;  // In the order of their births.
    std::vector<uint32_t> integers;
    ArrayExtension::Integers integer_range;
};

// What one shard has for the main thread.
class Delivery {
public:
    explicit Delivery(Shard& shard) : shard_(shard), heap_(shard.context.heap) {}

    // On any thread. It overwrites only elements that this shard has the keys of.
    void prepare(uint64_t first_undone) {
        shard_.journal.undo_from(heap_, first_undone);
        for (Shard::Table& table : shard_.tables) prepare(table, births_.emplace_back(table.arrays.size()));
        for_each_scalar([&](Value& own, Value&, bool is_boxed) {
            if (is_boxed) give_away(own);
        });
    }

    // On the main thread, once all are prepared.
    void finish() {
        Heap& serial_heap = shard_.shift.serial.heap;
        for (const Value value : replaced_) serial_heap.release(value);
        for (const auto [array, key] : erased_) {
            array->erase(key);
            if (key.form() == Key::kLong) serial_heap.release(owner_of_long_key(key));
        }
        for_each_scalar([&](Value& own, Value& serial, bool is_boxed) {
            if (is_boxed) serial_heap.release(serial);
            serial = std::exchange(own, {});
        });
    }

    Shard::Table& table(size_t family) const { return shard_.tables[family]; }
    const Births& births(size_t family, size_t column) const { return births_[family][column]; }

private:
    void for_each_scalar(const auto& visit) {
        for (const uint32_t slot : shard_.scalars()) {
            visit(shard_.context.globals.slots()[slot], shard_.shift.serial.globals.slots()[slot],
                  shard_.context.program.image.globals[slot].role == GlobalSlot::Role::Boxed);
        }
    }

    void prepare(Shard::Table& table, std::vector<Births>& births) {
        table.rows.drop_index();
        for (uint32_t number = 0; number < table.rows.size(); ++number) {
            Shard::Row& row = table.rows[number];
            for (size_t column = 0; column < births.size(); ++column)
                prepare(row.key, number, row.cells<ShardCell>()[column], *table.arrays[column], births[column]);
            if (row.key.form() == Key::kLong) heap_.release(owner_of_long_key(row.key));
        }
        for (size_t column = 0; column < births.size(); ++column) {
            const auto birth_of = [&](uint32_t row) { return table.rows[row].cells<ShardCell>()[column].birth; };
            std::vector<uint32_t>& rows = births[column].others;
            if (!std::ranges::is_sorted(rows, {}, birth_of)) std::ranges::sort(rows, {}, birth_of);
        }
    }

    void prepare(Key key, uint32_t row, ShardCell& cell, Array& array, Births& births) {
        if (!cell.is_absent()) give_away(cell.value);
        if (cell.birth == ShardCell::kWasInArray && !cell.is_absent()) {
            const Value old = std::exchange(*array.find(key), cell.value);
            if (old.is_counted()) replaced_.push_back(old);
            return;
        }
        if ((cell.birth & ShardCell::kWasInArray) != 0) erased_.emplace_back(&array, share(key));
        if (!cell.is_new()) return;
        share(key);
        (key.form() == Key::kInteger ? births.integers : births.others).push_back(row);
        if (key.form() == Key::kInteger) births.integer_range.add({1, key.low, key.low + 1});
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
        for (const HashTable::Entry& entry : array.table().entries()) {
            if (entry.key.form() == Key::kLong) heap_.give_away(owner_of_long_key(entry.key));
        }
        array.for_each_value([&](Value& element) { give_away(element); });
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
    std::vector<std::vector<Births>> births_;  // By family and column.
    std::vector<Value> replaced_;
    std::vector<std::pair<Array*, Key>> erased_;
    Copy last_copy_;
    std::unordered_map<uint64_t, Copy> long_copies_;
};

// Adds the new elements of one array.
class Filler {
public:
    Filler(std::span<const Delivery> deliveries, size_t family, size_t column) : column_(column) {
        for (const Delivery& delivery : deliveries) {
            const Births& births = delivery.births(family, column);
            sources_.push_back({&delivery.table(family).rows, &births, integers_.count});
            others_ += births.others.size();
            integers_.add(births.integer_range);
        }
    }

    void run(Array& array, ThreadPool& pool, size_t threads) {
        constexpr size_t kBirthsPerTask = 16384;
        if (others_ + integers_.count < kBirthsPerTask) threads = 1;
        const ArrayExtension extension(array, others_, integers_);
        const std::vector<uint64_t> cuts = choose_cuts(kBirthsPerTask / sources_.size());
        const size_t stretches = cuts.size() - 1;
        pool.for_each(stretches + sources_.size(), threads, [&](size_t task) {
            task < stretches ? fill_between(extension, cuts[task], cuts[task + 1])
                             : fill_integers(extension, sources_[task - stretches]);
        });
    }

private:
    struct Source {
        const RowTable* rows;
        const Births* births;
        size_t integers_before;
    };

    ShardCell& cell_of(Shard::Row& row) const { return row.cells<ShardCell>()[column_]; }

    // Keys are spread evenly, so any shard's births tell how all are spread in time.
    std::vector<uint64_t> choose_cuts(size_t step) const {
        const Source& sample =
            *std::ranges::max_element(sources_, {}, [](const Source& source) { return source.births->others.size(); });
        std::vector<uint64_t> cuts{0};
        for (size_t index = step + 1; index < sample.births->others.size(); index += step + 1)
            cuts.push_back(cell_of((*sample.rows)[sample.births->others[index]]).birth);
        cuts.push_back(~uint64_t{0});
        return cuts;
    }

    // Each shard's births are in order, and pairs of such runs are merged until one is left.
    void fill_between(const ArrayExtension& extension, uint64_t first, uint64_t end) const {
        using Birth = std::pair<uint64_t, Shard::Row*>;
        std::vector<Birth> births;
        std::vector<size_t> run_ends{0};
        size_t position = 0;
        for (const Source& source : sources_) {
            const auto birth_of = [&](uint32_t row) { return cell_of((*source.rows)[row]).birth; };
            const std::vector<uint32_t>& rows = source.births->others;
            auto row = std::ranges::lower_bound(rows, first, {}, birth_of);
            position += static_cast<size_t>(row - rows.begin());
            for (; row != rows.end() && birth_of(*row) < end; ++row)
                births.emplace_back(birth_of(*row), &(*source.rows)[*row]);
            run_ends.push_back(births.size());
        }
        std::vector<Birth> merged(births.size());
        for (size_t width = 1; width < sources_.size(); width *= 2, births.swap(merged)) {
            const auto at = [&](size_t run) { return births.data() + run_ends[std::min(run, sources_.size())]; };
            for (size_t run = 0; run < sources_.size(); run += 2 * width)
                std::merge(at(run), at(run + width), at(run + width), at(run + 2 * width),
                           merged.data() + run_ends[run]);
        }
        for (size_t index = 0; const auto& [birth, row] : births)
            extension.put(position + index++, row->key, cell_of(*row).value);
        extension.finish(position, position + births.size());
    }

    void fill_integers(const ArrayExtension& extension, const Source& source) const {
        const size_t first = others_ + source.integers_before;
        size_t position = first;
        for (const uint32_t number : source.births->integers) {
            Shard::Row& row = (*source.rows)[number];
            extension.put(position++, row.key, cell_of(row).value);
        }
        extension.finish(first, position);
    }

    size_t column_;
    std::vector<Source> sources_;
    size_t others_ = 0;
    ArrayExtension::Integers integers_;
};

}  // namespace

void write_back(const Shift& shift, std::span<const std::unique_ptr<Shard>> shards, uint64_t first_undone,
                size_t threads) {
    const checks::Scope within_no_operation;
    std::vector<Delivery> deliveries;
    for (const std::unique_ptr<Shard>& shard : shards) {
        if (shard) deliveries.emplace_back(*shard);
    }
    if (deliveries.empty()) return;
    ThreadPool& pool = shift.serial.serial->pool;
    pool.for_each(deliveries.size(), threads, [&](size_t index) { deliveries[index].prepare(first_undone); });
    for (Delivery& delivery : deliveries) delivery.finish();
    for (size_t family = 0; family < shift.plan.families.size(); ++family) {
        for (size_t column = 0; Array * array : deliveries.front().table(family).arrays) {
            Filler(deliveries, family, column).run(*array, pool, threads);
            const auto has_lost = [&](const Delivery& one) { return one.table(family).has_lost_text_key[column] != 0; };
            if (std::ranges::any_of(deliveries, has_lost)) array->note_lost_text_key();
            ++column;
        }
    }
}

}  // namespace jitawk
