# cliffs: names.txt
NR % 80 == 0 { text = text $1; total += length(text) > 0; last = substr(text, length(text) - 1, 1) }
END { print total, last }
