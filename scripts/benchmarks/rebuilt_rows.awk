# cliffs: long_rows.txt
# Workers build a long string for each record, and END reads the last.
{ row = ""; for (i = 1; i <= NF; i++) row = row $i ","; total += length(row) }
END { print total, length(row) }
