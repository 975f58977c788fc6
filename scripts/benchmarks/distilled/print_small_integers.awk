# compute:
# Small integers printed beside a word, with two regexes that are anchored at its end.
BEGIN {
    n = split("a few short words, ending here. Or not?", w); limit = 72
    for (r = 0; r < 2500000; r++) { s = w[r % n + 1]; print "word", s, length(s), r % 70, limit > "/dev/null"; if (s ~ /[.!][)]?$/ || s ~ /[?]"?$/) k++ }
    print k
}
