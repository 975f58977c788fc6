# compute:
# A run so short that compiling can hardly pay.
function pad(s, n) { return sprintf("%-" n "s", s) }
function tidy(s) { sub(/^ +/, "", s); sub(/ +$/, "", s); return tolower(s) }
function note(k, v,   p) { split(v, p, ":"); kind[k] = tidy(p[1]); size[k] += p[2]; return pad(kind[k], 8) size[k] }
BEGIN { for (i = 0; i < 300000; i++) total += length(note(i % 500, " Name" i % 7 " :" i % 90)); print total }
