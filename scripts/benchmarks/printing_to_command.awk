# cliffs: numbers.txt
{ print $2 | "wc -l" }
