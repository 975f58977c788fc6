// What the rows of the built-in table point to.
#pragma once

#include "runtime/builtins/builtins.h"
#include "runtime/state/context.h"

namespace jitawk::builtin {

// text.cpp
BuiltinFunction length, substr, index, split, patsplit, sub, gsub, gensub, match, sprintf, tolower, toupper, strtonum;
BuiltinFunction first_argument, dcngettext, bindtextdomain, ord, chr;
// numbers.cpp
BuiltinFunction int_, sqrt, exp, log, sin, cos, atan2, rand, srand, and_, or_, xor_, compl_, lshift, rshift, mkbool;
BuiltinFunction intdiv;
// arrays.cpp
BuiltinFunction asort, asorti, isarray, typeof_;
// time.cpp
BuiltinFunction systime, mktime, strftime, strptime, gettimeofday, sleep;
// json.cpp
BuiltinFunction json_parse, json_write;
// files.cpp
BuiltinFunction close, fflush, system, readfile, chdir, stat, statvfs, fts, fnmatch, begin_in_place, end_in_place;

template <typename Number>
Value number(Number value) {
    return Value::number(static_cast<double>(value));
}

// For a number that need not be whole.
inline Value fraction(Context& context, double value) {
    return context.conversions.big_numbers != nullptr ? context.conversions.big_numbers->real_of(value) : number(value);
}

inline Array& array_of(Value argument) { return *argument.as<Array>(); }

// For an array that is about to be cleared and filled.
inline Array& output_array(Context& context, Value argument) {
    if (array_of(argument).is_sealed) context.fail("SYMTAB and FUNCTAB cannot be overwritten");
    return array_of(argument);
}

inline Value failure(Context& context, int error) {
    set_errno(context, error);
    return number(-1);
}

}  // namespace jitawk::builtin
