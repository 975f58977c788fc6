# cliffs: |numbers.txt
{ print > ("part" $2 % 500) }
END { print NR }
