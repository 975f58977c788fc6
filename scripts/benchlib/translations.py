"""The benchmark programs in the languages of other tools. {0} and {1} stand for the input files."""


def table(file: str, delimiter: str, count: int, **types: str) -> str:
    """Columns are named c1, c2 and so on. Giving them all spares DuckDB from sampling the file."""
    columns = ", ".join(f"c{number}: '{types.get(f'c{number}', 'varchar')}'" for number in range(1, count + 1))
    options = "header = false, auto_detect = false, quote = '', escape = '', strict_mode = false"
    return f"read_csv('{file}', delim = '{delimiter}', {options}, columns = {{ {columns} }})"


ORDERS = table("{0}", "\t", 11, c5="integer", c6="double", c9="double", c10="double")
LOG = table("{0}", " ", 10)
LINES = table("{0}", "\x01", 1)
CUSTOMERS = table("{0}", "\t", 3)
JOINED_ORDERS = table("{1}", "\t", 11)

SQL = {
    "sum": f"select printf('%.17g', sum(c5 * c6)) from {ORDERS}",
    "group_by": f"select printf('%s %d %.17g', c3, count(*), sum(c6)) from {ORDERS} group by c3",
    "statistics": "select printf('%.6g %.6g %.6g %.6g', min(c9), max(c9), avg(c9), stddev_samp(c9))" f" from {ORDERS}",
    "report": f"select printf('%8s %-10s %10.2f %s', c1, c8, c5 * c6, c7) from {ORDERS}",
    "join": f"select o.c1, c.c2, o.c6 from {JOINED_ORDERS} o join {CUSTOMERS} c on o.c2 = c.c1",
    "select": f"select concat_ws(' ', c1, c7, c9) from {LOG}",
    "literal": f"select count(*) from {LINES} where contains(c1, 'ExampleBot')",
    "nested_totals": f"select printf('%s %s %.2f', c4, c7[:7], sum(c5 * c6)) from {ORDERS} group by c4, c7[:7]",
    "distance": "select printf('%s %.6g', arg_max(c1, d), max(d)) from (select c1, sqrt(c9 * c9 + c10 * c10) as d"
    f" from {ORDERS} where c8 != 'refunded' and c7 >= '2026-06')",
}

RIPGREP = {
    "literal": ["--count", "ExampleBot", "{0}"],
    "alternation": [
        "--no-unicode",
        "--only-matching",
        "--replace=$1 $2",
        r'^([^ ]+) .*"(?:POST|HEAD) ([^ ]*\.(?:png|js)) HTTP/1\.[01]" [45][0-9][0-9] ',
        "{0}",
    ],
    "extract": ["--no-unicode", "--only-matching", "--replace=$1", "id=([0-9]+)", "{0}"],
    "substitute": ["--no-unicode", "--passthru", "--replace=<$0>", "[0-9]+", "{0}"],
}

BY_SPACES = ["--nidx", "--fs", " "]
BY_TABS = ["--nidx", "--fs", "\t"]
MILLER = {
    "select": [*BY_SPACES, "cut", "-f", "1,7,9", "{0}"],
    "filter": [*BY_SPACES, "filter", "$9 >= 500 && $10 > 1000", "{0}"],
    "unique": [*BY_TABS, "head", "-n", "1", "-g", "2", "{0}"],
    "sum": [*BY_TABS, "put", "-q", '@total += $5 * $6; end { print fmtnum(@total, "%.17g") }', "{0}"],
    "join": [*BY_TABS, "join", "-l", "1", "-r", "2", "-j", "key", "--lp", "left", "--rp", "right", "-f", "{0}"]
    + ["then", "cut", "-o", "-f", "right1,left2,right6", "{1}"],
}
