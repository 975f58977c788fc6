# cliffs: wide.tsv
BEGIN { FS = "" }
{ print $1 }
