// Which lines of the input are records, and what their fields are called. A run chooses one format at its start:
//
//     plain      every line is a record, and no field has a name
//     --header   a file's first row names the fields, and empty rows are passed over
//     --jsonl    each line is parsed, and its members are the fields
//
// The first two leave finding the fields to the Splitter, which also knows CSV. Records that come straight from the
// reader's window never reach this interface, unless Context::parses_lines is set.
#pragma once

#include <memory>

#include "runtime/io/record_reader.h"

namespace jitawk {

class Context;

// This class itself is the plain format. A `name` is an index into ProgramImage::columns.
class RecordFormat {
public:
    static constexpr int64_t kNoField = -1;

    static std::unique_ptr<RecordFormat> choose(Context& context);
    explicit RecordFormat(Context& context) : context_(context) {}
    virtual ~RecordFormat() = default;

    virtual void begin_file(RecordReader& /*reader*/) {}
    // Whether a line of the main input is a record. It leaves $0 as it is, and may be fatal.
    virtual bool admit(std::string_view /*line*/) { return true; }
    // Offers the reader's next lines to the main loop, up to the first that admit() must see.
    virtual void open_window(RecordReader& reader) { reader.open_window(); }
    virtual void end_input() {}

    // The field that @"name" stands for, or kNoField if the record has its value elsewhere or not at all.
    virtual int64_t column_number(size_t name);
    virtual Value column(size_t name);

    // The rest is for a format that parses lines. The first makes the line that was last admitted the current one.
    virtual void adopt(std::string_view /*line*/) {}
    // Likewise for text assigned to $0; false if it is not in this format. It may decline unless a field `is_needed`
    // now.
    virtual bool try_parsing(std::string_view /*text*/, bool /*is_needed*/) { return false; }
    virtual size_t field_count() { return 0; }
    virtual Value field(std::string_view /*line*/, size_t /*index*/) { return {}; }

protected:
    Context& context_;
};

}  // namespace jitawk
