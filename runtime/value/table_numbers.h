// How numbers are read and compared under --header, --jsonl and --json, where that is not as awk has it.
#pragma once

#include "runtime/value/conversion.h"

namespace jitawk {

// Text from a source with these marks is about to be read.
void use_marks(Conversions& rules, Marks marks);
// Likewise for a file that getline reads.
void note_plain_source(Conversions& rules);

// For text that awk can read only in part, or whose point may not be decimal; `plain` is awk's reading. Arithmetic
// fails on a mark that could mean two things, and warns of input that is no number.
ParsedNumber parse_table_number(Conversions& rules, Text text, ParsedNumber plain, bool is_compared);

// As awk would write it. Nothing if awk's own reading stands.
std::optional<std::string> spell_table_number(Conversions& rules, Text text);

// Whether it is input like 1,234 whose mark could mean two things.
bool is_ambiguous_number(const Conversions& rules, Value value);
// For two values that are about to be compared as text. Fails if one of them is such input, and its meaning matters.
void check_comparison(Conversions& rules, Value left, Value right, Asking asking);

// Past this, integers that differ may be the same double.
inline bool is_beyond_exact_integers(double number) { return __builtin_fabs(number) >= 0x1p53; }
// For two values that are such a double: negative, zero or positive.
int compare_long_integers(const Conversions& rules, Value left, Value right);

}  // namespace jitawk
