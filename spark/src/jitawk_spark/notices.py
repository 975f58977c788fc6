"""Joins the warnings of many steps into what one run would say."""

import re
from collections.abc import Iterable

MOST_WARNINGS = 20
MORE = "jitawk-spark: further warnings are left out"
SKIPPED = re.compile(r"jitawk: warning: skipped (\d+) lines? that (?:is|are) not valid JSON")


def join_warnings(lines: Iterable[str]) -> tuple[str, ...]:
    """Counts add up. Other warnings are given once, since every step repeats BEGIN's. A result can be joined again."""
    kept: list[str] = []
    skipped, has_more = 0, False
    for line in lines:
        if found := SKIPPED.fullmatch(line):
            skipped += int(found[1])
        elif line not in kept and line != MORE and len(kept) < MOST_WARNINGS:
            kept.append(line)
        elif line not in kept:
            has_more = True
    return (*kept, *([MORE] if has_more else []), *([describe_skipped(skipped)] if skipped else []))


def describe_skipped(count: int) -> str:
    return f"jitawk: warning: skipped {count} {'line that is' if count == 1 else 'lines that are'} not valid JSON"
