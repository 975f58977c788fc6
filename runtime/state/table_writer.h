// Prints rows with their names: stacks whole records by name, and writes --oheader's line and --ojsonl's objects.
//
//     in,out    out,in        in,out
//     1,20      30,2     →    1,20
//                             2,30
//
// The first record that goes to a destination sets its columns. A worker can follow them, but leaves setting them to
// the main thread. A part sets its own, and tells the merge, which writes the header and restacks what it must.
#pragma once

#include <map>

#include "runtime/program/image.h"
#include "runtime/state/record_format.h"
#include "runtime/state/streams.h"

namespace jitawk {

// How the rows of one destination are laid out.
struct Heading {
    std::vector<std::string> columns = {};  // Those of its whole records; empty before the first.
    size_t own_columns = 0;                 // The rest are new ones, which a part has met later.
    std::string separator = {};
    bool is_quoted = false;
    bool is_rejoined = false;  // Some rows are joined by OFS instead.
    std::string header = {};   // For --oheader, with its terminator.
};

// What a part tells of each destination, which is named as in Printed.
struct PartHeading {
    uint64_t part = 0;
    bool is_command = false;
    std::string name = {};
    Heading heading = {};
};

class TableWriter {
public:
    explicit TableWriter(Context& context) : context_(context) {}

    // The destination of the next statement, if that is redirected.
    void aim(Redirection how, std::string_view name);
    // A file that has a first line has its header already.
    void note_opened(const std::string& name, std::optional<std::string> first_line);

    void print_record(Buffer& output, bool is_redirected);
    // Under --oheader and --ojsonl, a print names each item and then begins its row. A printf has no items.
    void name_item(int64_t field, std::string_view column);
    void begin_row(Buffer& output, bool is_redirected);
    // Whether the row is an object. If so, this takes its items.
    bool is_in_object() const { return is_in_object_; }
    void append_item(Buffer& output, Value value);

    // Writes the header of a standard output that got no row.
    void finish();

    void follow(const TableWriter& serial);
    std::vector<PartHeading> list_headings(uint64_t part) const;
    // For the merge: begins the destination as the part did, unless it is begun. Returns its heading.
    const Heading& adopt(const PartHeading& part, Buffer& output);
    // Those rows, as they would be under `wanted`.
    Buffer restack(std::string_view rows, const Heading& own, const Heading& wanted);

private:
    static constexpr uint32_t kNoCell = ~uint32_t{0};

    struct Destination {
        Heading heading;
        bool is_begun = false;            // It needs no header, or no other.
        std::string first_line;           // Of a file that is added to.
        Names source;                     // The names that `order` is for.
        std::vector<uint32_t> order;      // For each column, its cell. Empty if such records are printed as they are.
        bool takes_rows_as_read = false;  // If they have those names, and are even.
    };
    using Key = std::pair<bool, std::string>;  // Whether it is a command, and its name.

    // Null for standard error, which is no table.
    Destination* find_destination(bool is_redirected);
    void begin(Destination& destination, std::span<const std::string> names, Buffer& output);
    void choose_style(Heading& heading, bool is_as_read) const;
    void append_cell(Buffer& output, const Heading& heading, std::string_view text, bool is_alone) const;

    size_t count_cells(const Names& names) const;
    size_t count_filled_cells(const Names& names) const;
    std::span<const std::string> name_cells(const Names& names);
    bool are_all_given(const Names& names) const;
    void adopt_first_line(Destination& destination);
    void set_columns(Destination& destination, const Names& names, Buffer& output);
    std::vector<uint32_t> match_columns(std::span<const std::string> names, Heading& heading, bool may_add) const;
    void follow_names(Destination& destination, const Names& names);
    Value cell(size_t index) const;
    void append_stacked(const Destination& destination, const Names& names, Buffer& output);
    void print_other_record(Destination* destination, Buffer& output);
    void append_plain(Buffer& output);
    void append_object(Buffer& output);

    // Empty if it has none.
    std::string_view name_of(const ItemName& item);
    std::optional<std::vector<std::string>> name_first_print();
    bool has_written_header() const;
    std::vector<std::string> name_items(bool is_redirected);
    void require_given_count(size_t count) const;

    Context& context_;
    std::map<Key, Destination> destinations_;
    Destination standard_;
    Key aim_;
    Destination* last_ = nullptr;  // That of aim_, if it has been found.
    std::vector<ItemName> items_;  // Kept from row to row, for their storage.
    size_t item_count_ = 0;
    size_t next_item_ = 0;
    bool is_in_object_ = false;
    Names checked_names_;  // No two of these are the same.
};

}  // namespace jitawk
