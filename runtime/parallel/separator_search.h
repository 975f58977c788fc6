// Finds records on any thread where RS is a string, a regex or empty.
//
// A thread cannot know where the first record of its range begins, so it takes the end of the first match that it finds
// there. The thread before goes from record to record, and must arrive at the same place; otherwise the serial run
// takes over. The records are then copied with one byte after each, so that the rules take them as quickly as lines.
#pragma once

#include "runtime/io/record_reader.h"

namespace jitawk {

class SeparatorSearch {
public:
    // What follows each copied record. Text that has it is left to the serial run.
    static constexpr char kTerminator = '\0';

    // False if a match may depend on the text before it, other than by being at the very start.
    static bool suits(const RecordSeparator& separator, const RunOptions& options);

    // The separator must be the calling thread's own.
    SeparatorSearch(const RecordSeparator& separator, const TextRules& rules)
        : matcher_(separator.regex->matcher(rules.ignores_case)),
          encoding_(rules.encoding),
          has_paragraphs_(separator.mode == RecordSeparator::Mode::Paragraph) {}

    // The end of the first sure match from there on that has text after it, or zero.
    size_t find_end(std::string_view text, size_t from) const;

    // Copies those from `begin` to `end`, and returns how many there are. With no text after `end`, the file ends
    // there.
    std::optional<size_t> copy_records(std::string_view text, size_t begin, size_t end, Buffer& records,
                                       Storage<uint32_t>& ends) const;

private:
    // Nothing if there is none, or if more text could change it.
    std::optional<Span> find(std::string_view text, size_t from, bool is_whole, SearchMemory& memory) const;

    Matcher& matcher_;
    Encoding encoding_;
    bool has_paragraphs_;
};

}  // namespace jitawk
