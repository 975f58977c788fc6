# hostile: customers.tsv
# Every short match looks to the end of the text for a longer one.
{ text = text "aaaaaaaa" }
END { print gsub(/a|a*b/, "x", text) }
