# cliffs: reference.txt numbers.txt
BEGIN { IGNORECASE = 1 }
NR == FNR { reference = $0; next }
{ count += (reference == $1) + (reference < $2) + !reference }
END { print count }
