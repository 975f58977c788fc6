# cliffs: long_rows.txt
# A long record must outlast one call, and is passed to another.
function advance() { return at += 7 }
function is_digit(text, position) { return substr(text, position, 1) ~ /[0-9]/ }
{ for (at = 0; at < length($0);) found += (substr($0, advance(), 1) == "1") + is_digit($0, at) }
END { print found }
