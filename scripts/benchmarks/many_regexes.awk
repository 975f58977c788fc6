# cliffs: names.txt
NR % 40 == 0 { found += $0 ~ ("a" NR % 120000 "|^B") }
END { print found }
