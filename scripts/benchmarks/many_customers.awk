# cliffs: sales.txt
{ total[$1] += $2 }
END { for (customer in total) sum += total[customer]; print length(total), sum }
