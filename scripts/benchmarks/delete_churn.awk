# extra: orders.tsv
BEGIN { FS = "\t" }
{
    window[NR] = $2; recent[$2]++
    if (NR > 5000) {
        if (--recent[window[NR - 5000]] == 0) delete recent[window[NR - 5000]]
        delete window[NR - 5000]
    }
}
END { print length(window), length(recent) }
