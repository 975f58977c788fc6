# extra: prose.txt
BEGIN { RS = "[.?]\n" }
{ words += NF }
END { print NR, words }
