# Writes the manual page. The first file is the output of --help, and the second the template.
NR != FNR { printf "%s", $0 == "@OPTIONS@" ? options : $0 "\n"; next }
{ gsub(/-/, "\\-"); split($0, column, /  +/) }
/^[A-Z][a-z ]*:$/ { options = options ".SS \"" substr($0, 1, length() - 1) "\"\n" }
/^ +\\-/ { options = options ".TP\n.B \"" column[2] "\"\n" toupper(substr(column[3], 1, 1)) substr(column[3], 2) ".\n" }
