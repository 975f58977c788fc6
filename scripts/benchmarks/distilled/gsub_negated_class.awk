# compute:
# gsub of a negated class on short lines.
BEGIN {
    line = "the @code{print} statement, as in (a, b): it's `simple'; see @ref{this}."
    for (i = 0; i < 1000000; i++) { s = line; n += gsub(/[^[:alnum:][:blank:]]/, "", s) }
    print n
}
