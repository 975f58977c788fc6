# cliffs: reference.txt
FNR == 2 { size = length($0) / 500; for (i = 1; i <= 1000; i++) text[i] = "é" i substr($0, i, size) }
END { for (j = 1; j <= size; j++) for (i = 1; i <= 1000; i++) found += substr(text[i], j, 1) == "A"; print found }
