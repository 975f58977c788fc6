# compute:
# Subarrays as objects, which are made and deleted.
function make(a, b) { obj[top]["uses"] = 1; obj[top]["size"] = 2; obj[top][0] = a; obj[top][1] = b; return "@" top++ }
function drop(h,   n) { n = substr(h, 2); if (--obj[n]["uses"] == 0) { sum += obj[n]["size"] + obj[n][0]; delete obj[n] } }
BEGIN { top = 0; for (i = 0; i < 700000; i++) drop(make(i, "x")); print sum }
