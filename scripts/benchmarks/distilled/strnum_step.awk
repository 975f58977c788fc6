# compute:
# A width that is held as input text, and substr of a long string.
BEGIN {
    split("60", arg); width = arg[1]
    for (i = 0; i < 1500; i++) s = s "ACGTTGCAAC"
    for (r = 0; r < 40000; r++) for (i = 1; i <= length(s); i += width) n += length(substr(s, i, width))
    print n
}
