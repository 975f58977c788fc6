# cliffs: wide.tsv
{ FS = NR % 2 ? "\t *" : "\t"; IGNORECASE = NR % 2; print $1 }
