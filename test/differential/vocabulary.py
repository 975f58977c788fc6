"""The constants, words and helper functions of which generated programs and their input are made."""

INTEGERS = ["0", "1", "2", "3", "5", "7", "10", "-1", "-4", "100", "65536", "2147483647", "4294967296"]
EDGES = [
    "9007199254740991", "9007199254740992", "4503599627370496", "1125899906842624", "1e15", "1e18", "1e308", "-0",
    "0.5", "-2.5", "0.1", "1e-7", "3.14159265", "123456789.5", "0.000123456789",
]
STRINGS = [
    '""', '"a"', '"abc"', '"10"', '"9"', '"1e2"', '" 3 "', '"0"', '"0x1A"', '"-0"', '"3x"', '"a b c"', '"1.0"', '"é"',
    '"a much longer string than fits in a key"', '"1" SUBSEP "2"', '"007"', '"+5"', '".5"',
]
WORDS = [
    "0", "1", "2", "3", "10", "9", "1.0", "1e2", "-0", "0.0", "+3", ".5", "0x1A", "007", "abc", "a", "b", "3x", "é",
    "-7", "2.50", "9007199254740993", "0.1", "1e", "Abc", "a-rather-long-word-for-a-key",
]
REGEXES = ["/a/", "/[0-9]+/", "/^[a-z]/", "/b*/", "/0$/", "/a|ab|abc/", "/[^0-9]+/", "/./", "/^$/", "/(1|2)+/"]
FORMATS = ['"%d"', '"%s"', '"%5.2f"', '"%g"', '"%x"', '"%-6s|"', '"%.17g"', '"%03d"', '"%e"', '"%.3s"']
COMPARISONS = ["<", "<=", "==", "!=", ">", ">="]

PRELUDE = """
function dump(name, list,    key, keys, count, i, j, held) {
    for (key in list) keys[++count] = key ""
    for (i = 2; i <= count; i++)
        for (j = i; j > 1 && keys[j - 1] > keys[j]; j--) { held = keys[j]; keys[j] = keys[j - 1]; keys[j - 1] = held }
    for (i = 1; i <= count; i++) print name, keys[i], list[keys[i]]
}
function finite(x) { return x > -1e300 && x < 1e300 ? x : 1 }
"""
