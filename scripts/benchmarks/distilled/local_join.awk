# compute:
# split into a local array, and rejoin into a local string.
function rest(s,   p, n, i, out) { n = split(s, p); for (i = 2; i <= n; i++) out = out " " p[i]; return out }
BEGIN { for (r = 0; r < 1000000; r++) n += length(rest("one line of quite ordinary text with eleven words in " r)); print n }
