# extra: prose.txt
NR <= 100000 { text = text $0 " " }
NR == 100000 { exit }
END { for (i = 1; i <= length(text); i++) if (substr(text, i, 1) == "e") found++; print found }
