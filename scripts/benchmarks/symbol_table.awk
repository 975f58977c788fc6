# cliffs: numbers.txt
BEGIN { name = "total"; total = 0 }
{ SYMTAB[name] += $2; if (name in SYMTAB) sum += SYMTAB["NR"] }
END { print total, sum }
