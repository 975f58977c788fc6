# compute:
# A match with .* in it.
BEGIN {
    line = "  org.example.Thing.method(SomeRatherLongSourceFileName.java:1234)"
    for (i = 0; i < 4000000; i++) { s = line; n += gsub(/\(.*\)/, "", s) }
    print n
}
