# extra: orders.tsv
BEGIN { FS = "\t"; command = "cat '" ARGV[1] "'"; while ((command | getline) > 0) items += $5; print items }
