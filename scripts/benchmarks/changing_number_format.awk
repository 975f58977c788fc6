# cliffs: numbers.txt
{ CONVFMT = NR % 2 ? "%.2f" : "%.3f"; total += length($2 / 7 "") }
END { print total }
