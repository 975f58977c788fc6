# compute:
# A loop over characters: substr, a lookup in a local table, and an append to a local string.
function swap(s,   to, i, c, out) {
    for (i = 1; i <= 10; i++) to[substr("etaoinshrd", i, 1)] = substr("ETAOINSHRD", i, 1)
    for (i = 1; i <= length(s); i++) { c = substr(s, i, 1); out = out (c in to ? to[c] : c) }
    return out
}
BEGIN { for (r = 0; r < 150000; r++) n += length(swap("a line of quite ordinary text, number " r)); print n }
