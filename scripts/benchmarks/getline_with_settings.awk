# cliffs: numbers.txt
BEGIN { PROCINFO["sorted_in"] = "@unsorted"; while ((getline line < ARGV[1]) > 0) count++; print count }
