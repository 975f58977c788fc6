# cliffs: reference.txt numbers.txt
# Text that looks numeric for a long way.
NR == FNR { padded = sprintf("%" int(length($0) / 1000) "d", 7); next }
{ total += padded }
END { print total }
