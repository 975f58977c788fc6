# extra: orders.tsv
BEGIN { FS = "\t" }
{ sold[$4][$3] += $5 }
END { for (region in sold) for (product in sold[region]) print region, product, sold[region][product] }
