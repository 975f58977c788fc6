# cliffs: wide.tsv
BEGIN { for (i = 0; i < 5000; i++) widths = widths " 3"; FIELDWIDTHS = widths }
{ print $1 }
