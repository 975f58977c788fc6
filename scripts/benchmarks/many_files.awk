# extra: orders.tsv
BEGIN { FS = "\t" }
{ print $1, $6 > ("part-" $1 % 3000) }
END { close("part-7"); while ((getline line < "part-7") > 0) print line }
