# cliffs: numbers.txt
{ last["key" $1] = $2 }
END { print length(last) }
