# extra: prose.txt
{ text = text $0 " " }
NR == 5000 { exit }
END {
    for (pass = 1; pass <= 20; pass++)
        for (i = 1; i <= length(text); i++) if (substr(text, i, 1) == "e") found++
    print found
}
