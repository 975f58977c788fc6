# cliffs: reference.txt
FNR == 1 { for (i = 1; i <= 17; i++) text[i] = substr($0, 1, length($0) / 10) i }
END { for (j = 1; j <= length(text[1]); j++) for (i = 1; i <= 17; i++) found += substr(text[i], j, 1) == "A"; print found }
