# cliffs: names.txt
# Strings grow by appending, in a global, a local and elements, while conditions, calls and `next` hold on to them.
function marker() { return "stop" }
function skip_odd(text) { if (NR % 2) next }
function join(list, count,    text, i) { for (i = 1; i <= count; i++) text = text "," list[i]; return text }
all == marker() { exit }
{ line[NR] = $1; all = all $1; by_size[length($1) % 2] = by_size[length($1) % 2] marker() }
{ while (all == marker()) all = ""; switch (substr(all, length(marker()) - 3, 1)) { case "#": exit } }
(echo = echo substr(echo, length(marker()), 1) "x") == "" { exit }
{ ERRNO = ERRNO $1; skip_odd(all) }
END { print length(all), length(echo), length(by_size[0]), length(by_size[1]), length(join(line, NR)) }
