# cliffs: numbers.txt
{ RS = NR % 2 ? " " : "\n"; total += $1 }
END { print total }
