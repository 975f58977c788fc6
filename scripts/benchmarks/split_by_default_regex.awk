# cliffs: numbers.txt
BEGIN { FS = "[ ,]+" }
{ total += split($0, parts) }
END { print total }
