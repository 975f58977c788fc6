# cliffs: wide.tsv
BEGIN { FS = "\t *"; column = 2 }
{ print $column }
