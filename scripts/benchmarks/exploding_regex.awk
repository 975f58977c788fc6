# hostile: customers.tsv
# One text, which grows with the input, against regexes that take a backtracker exponential time.
{ text = text "aa" }
END { print text ~ /^(a+)+b/, match(text "c", /(a|aa)*b|c/), length(gensub(/^(a+ ?)*(c?)$/, "\\2", 1, text)) }
