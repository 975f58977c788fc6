# cliffs: names.txt
{ for (i = 1; i <= length($0); i++) found += substr($0, i, 1) == "a"; total += length($2) + length(substr($1, 2, 4)) }
END { print found, total }
