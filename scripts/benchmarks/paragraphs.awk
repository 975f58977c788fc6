# extra: paragraphs.txt
BEGIN { RS = ""; FS = "\n" }
{ lines += NF; if (length($1) > longest) longest = length($1) }
END { print NR, lines, longest }
