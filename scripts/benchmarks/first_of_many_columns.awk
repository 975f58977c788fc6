# cliffs: wide.tsv
BEGIN { FS = "\t *" }
{ print $1 }
