# cliffs: reference.txt numbers.txt
function has_start(text, start) { return substr(text, 1, 1) == start }
NR == FNR { reference = $0; next }
{ copy = reference; found += has_start(copy, "A") + $2 % 2 + (copy == reference) + (copy >= reference) }
END { print found }
