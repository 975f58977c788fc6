// Holds a share of the sharded variables during a shift, and runs the transactions on it in input order.
//
// Each level has its own shards. Shard 0 has the ordered families, and each other shard has the keys of all the rest
// that hash to it. A family's arrays are the columns of one table. A key's row is found some requests ahead, so that
// the cache misses overlap. When a key is first met, its elements are copied from the serial run's arrays; write_back.h
// returns them.
#pragma once

#include "runtime/parallel/chunk.h"
#include "runtime/parallel/journal.h"
#include "runtime/parallel/runner.h"
#include "runtime/value/row_table.h"

namespace jitawk {

class Shard final : public Runner {
public:
    using Row = RowTable::Row;

    struct Column {
        ShardCell& in(Row& row) const { return cell_at(row, offset); }

        Array* array;  // The serial run's.
        size_t offset;
        bool has_lost_text_key = false;
    };
    struct Table {
        RowTable rows;
        std::vector<Column> columns;
        std::vector<uint64_t> empty_row;
        // Whether each element was created along with its row, and none was erased. Its arrays then agree on the order.
        bool is_regular = true;
    };
    struct Request {
        char* words;
        Row* row;  // Null if it had none when it was looked for.
    };

    Shard(const Shift& shift, size_t level, size_t number, HeapStock& stock);
    Shard(const Shard&) = delete;
    Shard& operator=(const Shard&) = delete;
    ~Shard() = default;

    static Shard& of(Context& context) { return static_cast<Shard&>(*context.worker); }

    static ShardCell& cell_at(Row& row, size_t offset) {
        return *reinterpret_cast<ShardCell*>(row.cells<char>() + offset);
    }

    // After it returns false, only writing back is left.
    bool run(Chunk& chunk, uint64_t committed, const char* stack_limit);

    // Whether most rows are empty, from deleting; or they take memory that may be needed.
    bool is_wasteful() const;
    size_t copied_bytes() const { return copied_bytes_; }
    // The slots of the variables that it has as a whole.
    std::span<const uint32_t> wholes() const { return wholes_; }
    // For --stats: the share of the requests counted that had the commonest key, which only one thread could have run.
    void count_keys(const Batch& counted);
    double commonest_share() const;

    // For the core's operations.
    bool take_request() {
        if (next_ == end_ && !find_rows()) [[unlikely]]
            return false;
        ++next_;
        return true;
    }
    Request& request() const { return next_[-1]; }
    // Without `is_needed`, a key that no array has gets an empty row that must stay so.
    Row& find_row(size_t family, Key key, uint32_t hash, bool is_needed);
    Row& find_requested_row(bool is_needed);
    [[gnu::always_inline]] void create(Row& row, ColumnForm column) {
        ShardCell& element = cell_at(row, column.offset);
        journal.save(element, cells_of(column), Access::Write);
        const uint64_t moment = number_ == 0 ? ++clock_ : clock_ + load<RequestHeader>(request().words).number();
        element.birth = moment << 1 | (element.birth & ShardCell::kWasInArray);
        element.cell.write(cells_of(column), {});
        ++element_count_;
        if (&row != fresh_row_ || request().words != fresh_request_) tables[column.family].is_regular = false;
    }
    void erase(Row& row, ColumnForm column);
    static Cells cells_of(ColumnForm column) { return column.is_unboxed ? Cells::Unboxed : Cells::Boxed; }

    Journal journal;
    Batch* batch = nullptr;
    std::vector<Table> tables;  // By family.

private:
    static constexpr size_t kRequestsAhead = RowTable::kLargestBatch;

    // Keyed requests of one family.
    struct Lookups {
        std::array<Request*, kRequestsAhead> requests;
        std::array<uint32_t, kRequestsAhead> hashes;
        size_t count = 0;
    };

    void look_up(const RowTable& rows, Lookups& lookups) const;
    void run_batch(Mail& mail, uint64_t number);
    void copy_wholes();
    void copy_scalar(size_t family, uint32_t slot);
    void save_scalars();
    Value copy_in(size_t family, Value value);
    bool find_rows();

    Row& add_row(size_t family, Key key, uint32_t hash);

    size_t level_;
    size_t number_;
    char* unread_ = nullptr;
    std::array<Request, kRequestsAhead> pending_{};
    Request* next_ = nullptr;
    const Request* end_ = nullptr;
    // The row that was added last, unless it came from the arrays, and the request that added it.
    const Row* fresh_row_ = nullptr;
    const char* fresh_request_ = nullptr;
    std::vector<Lookups> lookups_;  // By family.
    uint64_t clock_ = 0;
    std::vector<uint32_t> wholes_;
    size_t element_count_ = 0;
    size_t copied_bytes_ = 0;
    std::vector<uint64_t> requests_by_hash_;
};

}  // namespace jitawk
