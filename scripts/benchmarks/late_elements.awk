# cliffs: sales.txt
# Reading a missing element creates it, which workers cannot do.
BEGIN { rate["customer1"] = 2 }
{ total += rate[$1] * $2 }
END { print total }
