# cliffs: reference.txt paragraphs.txt
# Measuring each record must not make it forget what it knows of another string.
NR == FNR { reference = $0; next }
{ found += substr(reference, FNR * 5 + length($0), 1) == "A" }
END { print found }
