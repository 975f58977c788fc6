# compute:
# asort of a tiny local array, and one small subarray for each key.
function sorted(w,   c, n, i, out) { n = split(w, c, ""); asort(c); for (i = 1; i <= n; i++) out = out c[i]; return out }
BEGIN { for (r = 0; r < 150000; r++) { w = sprintf("%xq%oz%c%c", r * 7919, r, 97 + r % 26, 65 + r % 23); group[sorted(w)][w] = 1 } for (k in group) n += asorti(group[k], names); print n }
