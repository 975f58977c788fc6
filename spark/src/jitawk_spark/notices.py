"""Joins the warnings of many steps into what one run would say."""

from collections.abc import Iterable

MOST_WARNINGS = 20
MORE = "jitawk-spark: further warnings are left out"


def join_warnings(lines: Iterable[str]) -> tuple[str, ...]:
    """Each is given once, since every step repeats BEGIN's. A result can be joined again."""
    distinct = tuple(dict.fromkeys(lines))
    return distinct if len(distinct) <= MOST_WARNINGS else (*distinct[:MOST_WARNINGS], MORE)
