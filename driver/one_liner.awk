# What a short run typically does. The build runs it, on itself, to learn which functions belong side by side.
BEGIN { FS = OFS = "," }
NR > least && /[a-z]+ =/ { total[$1] += $2 * length($0); print $2, substr($1, 2) }
END { for (key in total) printf "%s %d\n", key, total[key] }
