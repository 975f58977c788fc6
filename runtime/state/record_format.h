// Which lines of the input are records, and what their fields are called. A run chooses one format at its start:
//
//     plain              every line is a record, and no field has a name
//     --header           a file's header names the fields, and each row is checked against it
//     --jsonl, --json    each line is parsed, and its members are the fields
//
// The first two leave finding the fields to the Splitter, which also knows CSV. Records that come straight from the
// reader's window never reach this interface, unless Context::parses_lines is set.
#pragma once

#include <memory>

#include "runtime/io/record_reader.h"
#include "runtime/io/splitter.h"

namespace jitawk {

class Context;

// The same list stays the same object, so comparing two is mostly comparing addresses.
using Names = std::shared_ptr<const std::vector<std::string>>;

// The name in @"name", with its index in ProgramImage::columns; or that in @(name), with none.
struct ColumnName {
    std::string_view text;
    std::optional<size_t> index = {};
};

// This class itself is the plain format.
class RecordFormat {
public:
    static std::unique_ptr<RecordFormat> choose(Context& context);
    explicit RecordFormat(Context& context) : context_(context) {}
    virtual ~RecordFormat() = default;

    virtual void begin_file(RecordReader& /*reader*/) {}
    // Whether the line that the main input's reader has just given is a record. It may trim the line, and may be
    // fatal. It leaves $0 as it is.
    virtual bool admit(std::string_view& /*line*/) { return true; }
    // How many of the first lines the main loop may take without that.
    virtual size_t count_regular(const RecordWindow& lines) const { return lines.size(); }

    virtual Value column(const ColumnName& name);
    virtual void assign_column(const ColumnName& name, Value value);
    virtual bool has_column(std::string_view /*name*/) { return false; }
    // Those of $0's fields; null if they have none.
    virtual const Names& names() { return no_names_; }
    // For text that is assigned to $0: another splitter than the input's, if it needs one.
    virtual std::optional<Splitter> splitter_for(std::string_view /*text*/) const { return std::nullopt; }

    // The rest is for a format that parses lines. The first makes the line that was last admitted the current one;
    // false if that is not in this format.
    virtual bool adopt(std::string_view /*line*/) { return false; }
    // Likewise for text assigned to $0. It may decline unless a field `is_needed` now.
    virtual bool try_parsing(std::string_view /*text*/, bool /*is_needed*/) { return false; }
    virtual size_t field_count() { return 0; }
    virtual Value field(std::string_view /*line*/, size_t /*index*/) { return {}; }
    // For --ojsonl: $0 with its assigned fields; and a value that may be that of the field or column, whose own JSON is
    // then kept.
    virtual void append_record(Buffer& /*target*/) {}
    virtual void append_value(Buffer& target, int64_t field, std::string_view column, Value value);
    // As in InputNotes.
    virtual std::optional<std::vector<std::string>> list_unseen() const { return {}; }

protected:
    Context& context_;
    const Names no_names_;
};

}  // namespace jitawk
