# cliffs: quoted.csv
# options: --csv
{ for (i = 1; i <= length($2); i++) found += substr($2, i, 1) == "A" }
END { print found }
