# extra: prose.txt
BEGIN { count = split("^[A-D].*ng$ ea[a-z]+ou st[aeiou]+ck [.?]$ (ch|sh)[a-z]*r", patterns, " ") }
{ for (n = 1; n <= count; n++) if ($0 ~ patterns[n]) hits[n]++ }
END { for (n = 1; n <= count; n++) print n, hits[n] }
