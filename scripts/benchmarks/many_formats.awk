# cliffs: numbers.txt
{ total += length(sprintf("%d " $2 % 5000, $1)) }
END { print total }
