# compute:
# length and substr of short strings outside ASCII.
BEGIN {
    for (r = 0; r < 100000; r++) { s = "größe 日本語 привет naïve テスト " r; for (i = 1; i <= length(s); i++) if (substr(s, i, 1) == " ") n++ }
    print n
}
