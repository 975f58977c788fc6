# cliffs: numbers.txt
{ IGNORECASE = 1 }
/timeout/ { found++ }
{ IGNORECASE = NR % 2 }
/refused/ { found++ }
END { print found + 0 }
