#!/usr/bin/env python3
"""Seeded random escapes, regexes and tables, compared with the tools whose rules jitawk follows."""

import csv
import io
import os
import random
import subprocess
import sys

from seeds import make_parser


def run(command, stdin="", locale="C"):
    result = subprocess.run(
        command, input=stdin.encode(), capture_output=True, env={**os.environ, "LC_ALL": locale}, timeout=300
    )
    return result.stdout.split(b"\n") if result.returncode == 0 else [b"failed: " + result.stderr[-300:]]


def compare(title, cases, ours, theirs):
    """Each case prints one line."""
    faults = [f"{case!r}: {mine!r}, but {other!r}" for case, mine, other in zip(cases, ours, theirs) if mine != other]
    if len(ours) != len(theirs) or len(ours) < len(cases):
        faults.append(f"{len(ours)} lines, but {len(theirs)}: {ours[0]!r} {theirs[0]!r}")
    for fault in faults[:5]:
        print(f"FAIL {title}: {fault}")
    return not faults


def mixtures(rng, pieces, count, longest=6):
    return ["".join(rng.choices(pieces, k=rng.randint(1, longest))) for _ in range(count)]


# What Debian 12's versions share with the current ones. None of them has \u; the old bwk reads any number of
# hexadecimal digits and takes 8 for an octal digit; busybox decodes a string twice.
COMMON_ESCAPES = ["g", "-", "&", r"\\", r"\"", r"\t", r"\a", r"\f", r"\101", r"\46", r"\7"]
STRING_PEERS = {
    "gawk": (["gawk"], [*COMMON_ESCAPES, r"\q", r"\/", r"\x41", r"\x4", "4", r"\.", r"\8"]),
    "posix": (["gawk", "--posix"], [*COMMON_ESCAPES, r"\q", r"\x41", "4"]),
    "traditional": (["gawk", "--traditional"], [*COMMON_ESCAPES, r"\q", r"\x41", "4"]),
    "mawk": (["mawk"], [*COMMON_ESCAPES, r"\q", r"\x41", r"\.", "4"]),
    "bwk": (["original-awk"], [*COMMON_ESCAPES, r"\q", r"\/", r"\."]),
    "busybox": (["busybox", "awk"], [*COMMON_ESCAPES, r"\x41"]),
}
RULE_PEERS = [
    ("--sub-rules=gawk", ["gawk"]),
    ("--sub-rules=posix", ["gawk", "--posix"]),
    ("--sub-rules=posix", ["mawk"]),
    ("--escapes=bwk", ["original-awk"]),
    ("--escapes=busybox", ["busybox", "awk"]),
]


def check_strings(jitawk, rng, count):
    for dialect, (peer, pieces) in STRING_PEERS.items():
        cases = mixtures(rng, pieces, count)
        program = "BEGIN {\n" + "".join(f'print "{case}"\n' for case in cases) + "}\n"
        yield compare(
            f"strings as {dialect}",
            cases,
            run([jitawk, f"--escapes={dialect}", "-f", "-"], program),
            run([*peer, "-f", "/dev/stdin"], program),
        )


def check_replacements(jitawk, rng, count):
    program = '{ text = "aMbM"; gsub(/M/, $0, text); print text }'
    for option, peer in RULE_PEERS:
        cases = mixtures(rng, ["\\", "\\", "\\", "&", "q"], count, 9)
        lines = "".join(case + "\n" for case in cases)
        yield compare(
            f"replacements as {' '.join(peer)}",
            cases,
            run([jitawk, option, program], lines),
            run([*peer, program], lines),
        )
    cases = [case + "." for case in mixtures(rng, ["\\", "\\", "&", "q", "0", "1", "2", "3"], count, 9)]
    program, lines = '{ print gensub(/(M)(N)/, $0, "g", "aMNb") }', "".join(case + "\n" for case in cases)
    yield compare("gensub", cases, run([jitawk, program], lines), run(["gawk", program], lines))


def check_sed(jitawk, rng, count):
    replacements = mixtures(rng, ["g", "&", r"\t", r"\cA", r"\cz", r"\d065", r"\o102", r"\x43", r"\a"], count)
    patterns = mixtures(
        rng, ["a", "b", r"\x61", r"\d098", r"\o141", r"\cI", r"\t", r"\x2e", r"a\b", r"\x5bab\x5d"], count, 2
    )
    cases = list(zip(patterns, replacements))
    lines = "ab\tba a.b\n" * count
    program = (
        "".join(f'NR == {n} {{ sub(/{pattern}/, "{text}") }}\n' for n, (pattern, text) in enumerate(cases, 1)) + "1"
    )
    script = "".join(f"{n}s/{pattern}/{text}/\n" for n, (pattern, text) in enumerate(cases, 1))
    yield compare("sed", cases, run([jitawk, "--escapes=sed", program], lines), run(["sed", "-E", script], lines))


def random_regex(rng, depth):
    if depth == 0:
        return rng.choice(["a", "b", "c", "ab", ".", "[ab]", "[^a]", "[[:digit:]]", "é", r"\w", "1"])
    first, second = random_regex(rng, depth - 1), random_regex(rng, rng.randrange(depth))
    return rng.choice(
        [
            first + second,
            first + second,
            f"({first}|{second})",
            f"({first}){rng.choice(['*', '+', '?', '{2}', '{1,2}'])}",
        ]
    )


def unambiguous_regex(rng):
    """Neighbouring groups share no character, so there is one way to divide a match among them."""
    sets = rng.sample(["[ab]", "c", "[0-9]", "é", " "], rng.randint(1, 4))
    return "".join(rng.choice(["({0}+)", "({0}*)", "({0}{0}|{0})", "({0})+", "({0}+)?"]).format(name) for name in sets)


def check_regexes(jitawk, rng, count):
    bounds = '{ text = $2; print match($2, $1), RLENGTH, gsub($1, "<&>", text), text }'
    groups = r"""{ match($2, $1, m); print m[1] == "" ? 0 : m[1, "start"], m[2, "length"], m[3],
        gensub($1, "<\\1|\\2|\\4>", 1, $2) }"""

    def anchored(pattern):
        return rng.choice(["", "", "", "^"]) + pattern + rng.choice(["", "", "", "$"])

    for locale in ("C", "C.UTF-8"):
        subjects = mixtures(rng, ["a", "b", "c", "ab", "1", " ", *(["é"] if locale != "C" else [])], count, 10)
        for title, program, make in (
            ("bounds", bounds, lambda: anchored(random_regex(rng, 3))),
            ("groups", groups, lambda: unambiguous_regex(rng)),
        ):
            # gawk 5.2 counts bytes in UTF-8 for an empty match or group, or a regex that can begin with one.
            cases = [
                f"{'' if locale == 'C' else '[^x]'}{make().lstrip('' if locale == 'C' else '^')}\t{subject}"
                for subject in subjects
            ]
            lines = "".join(case + "\n" for case in cases)
            yield compare(
                f"{title} in {locale}",
                cases,
                run([jitawk, r"-F\t", program], lines, locale),
                run(["gawk", r"-F\t", program], lines, locale),
            )


def check_tables(jitawk, rng, count):
    for separator, quoting, ending in (
        (",", csv.QUOTE_MINIMAL, "\n"),
        (",", csv.QUOTE_ALL, "\r\n"),
        (";", csv.QUOTE_MINIMAL, "\r\n"),
    ):
        pieces = ["", "word", "12.5", ",", ";", '"', "\n", " ", "é", "a longer piece of text"]
        rows = [mixtures(rng, pieces, rng.randint(1, 9), 4) for _ in range(count)]
        table = io.StringIO()
        csv.writer(table, delimiter=separator, quoting=quoting, lineterminator=ending).writerows(rows)
        for threads in ["--jobs=1"], ["--jobs=2", "--chunk-size=300"]:
            command = [jitawk, "--csv", f"--csv-separator={separator}", *threads]
            listed = run(
                [
                    *command,
                    r'{ for (i = 1; i <= NF; i++) { text = $i; gsub(/\n/, "~", text); printf "<%s>", text } print "" }',
                ],
                table.getvalue(),
            )
            expected = ["".join(f"<{field}>" for field in row).replace("\n", "~").encode() for row in rows]
            yield compare(f"reading with {separator}", rows, listed, [*expected, b""])
            written = b"\n".join(run([*command, "--ocsv", "{ $1 = $1; print }"], table.getvalue())).decode()
            yield compare(
                f"writing with {separator}", rows, list(csv.reader(io.StringIO(written), delimiter=separator)), rows
            )


def main():
    parser = make_parser(__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--count", type=int, default=1500)
    args = parser.parse_args()
    checks = check_strings, check_replacements, check_sed, check_regexes, check_tables
    results = [result for check in checks for result in check(args.jitawk, random.Random(args.seed), args.count)]
    print(f"{sum(results)} passed, {len(results) - sum(results)} failed")
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
