# cliffs: numbers.txt
{ for (i = 0; i < 4; i++) print i > (i % 2 ? "/dev/null" : "/dev/zero") }
END { print NR }
