# cliffs: numbers.txt
function double(x) { return 2 * x }
BEGIN { own = "double"; built_in = "length"; search = "match" }
{ total += @own($1) + @built_in($2) + @search($2, "7") }
END { print total }
