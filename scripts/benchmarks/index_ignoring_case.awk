# cliffs: reference.txt numbers.txt
BEGIN { IGNORECASE = 1 }
NR == FNR { reference = $0; next }
{ total += index(reference, "ac") }
END { print total }
