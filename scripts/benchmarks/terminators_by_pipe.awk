# cliffs: |numbers.txt
{ total += length(RT) + $1 }
END { print total }
