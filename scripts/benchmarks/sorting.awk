# extra: customers.tsv
BEGIN { FS = "\t" }
{ name[$1] = $2 }
END {
    count = asort(name, sorted)
    print sorted[1], sorted[int(count / 2)], sorted[count]
    PROCINFO["sorted_in"] = "@val_str_desc"
    for (id in name) if (++position % 50000 == 0) print id, name[id]
}
