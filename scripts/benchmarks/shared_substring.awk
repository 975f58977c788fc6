# cliffs: reference.txt numbers.txt
# Workers look into two long strings that they share, of which one is not ASCII.
NR == FNR { reference[FNR] = $0; next }
{ found += substr(reference[1], $2, 1) == "A"; found += substr(reference[2], $2, 1) == "C"; total += length(reference[2]) }
END { print found, total }
