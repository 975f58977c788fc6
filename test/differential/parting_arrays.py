#!/usr/bin/env python3
"""Programs whose arrays start out alike and part ways in mid-run must agree with gawk on every engine.

They also store input that is used as numbers, and sort by comparison functions.
"""

import os
import random
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from seeds import make_range_parser, report_agreement, seeds_of

ARRAYS = ["sum", "count", "low", "high", "last"]
ENGINES = ["--engine=interp --jobs=1", "--engine=jit --jobs=1", "--switch-seed={seed}", "--jobs=3 --chunk-size=700"]
# Only jitawk's own order is fixed, so that is compared with the plain run's, and the rest with gawk's.
PLAIN = "--engine=interp --jobs=1 --disable=" + ",".join(
    "shared-rows unboxed-cells numerals key-columns number-columns skimming listed-keys prefetch radix-sorts "
    "sort-keys deferred-sums".split()
)
FUNCTIONS = """
BEGIN { FS = ";" }
function most(p, q) { return p > q ? p : q }
function bump(array, key) { array[key] += 2 }
function drop(array, key) { delete array[key] }
"""
NUMBERS = ["1", "7", "30", "-2", "0.5", "2.50", "007", "-0", "-.5", "5.", "1234567.8", "1700000000", "-63.28504"]
ODD_NUMBERS = ["1e3", "+4", "x", "0x1A", "12345678901234567", "1.2.3", "-"]


class Writer:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.key = self.pick("$1", "$1", "$1", "$3", "$1, $3", "$1 $3", "tolower($1)", "key", "NR", "$0")
        self.count = self.pick(60, 700, 2500)

    def pick(self, *choices):
        return self.random.choice(choices)

    def update(self, array):
        place = f"{array}[{self.key}]"
        is_new = f"!(({self.key}) in {array})"
        return {
            "sum": f"{place} {self.pick('+=', '-=')} $2",
            "count": self.pick(f"{place}++", f"if ({place}++) again++", place),
            "low": f"if ({is_new} || $2 < {place}) {place} = $2",
            "high": self.pick(f"{place} = {is_new} ? $2 : most({place}, $2)", f"if ($2 > {place}) {place} = $2"),
            "last": self.pick(
                f"{place} = $4", f"{place} = $2", f"{place} = NR", f'split($2 ":", p, ":"); {place} = p[1]'
            ),
        }[array]

    def mishap(self, arrays):
        array = self.pick(*arrays)
        place = f"{array}[{self.key}]"
        when = self.pick(f"NR == {self.random.randrange(self.count)}", f"NR % {self.pick(7, 97, 499)} == 0", "$2 == 30")
        key = self.key.replace(",", " SUBSEP")
        what = self.pick(
            f"delete {place}",
            f"delete {array}",
            f'{place} = "text"',
            f"{place} = unset",
            f'{array}["only " NR] = 1',
            f"{array}[NR] = $2",
            f"bump({array}, {key})",
            f"drop({array}, {key})",
            f"print length({array})",
            "next",
            '$1 = "changed"',
            "getline",
            "exit",
        )
        return f"if ({when}) {what}"

    def comparer(self, array):
        """It ends with the index, since gawk's order of ties is another."""
        keys = self.random.sample(["v#", "v# + 0", "length(v#)", f"{array}[i#]", "part#[1]", "substr(i#, 2)"], 2)
        lines = ['split(v1, part1, "."); split(v2, part2, ".")']
        for key in keys:
            # Comparing numbers with text is no order at all, and the result would depend on the way of sorting.
            form = self.pick('({}) ""', "({}) + 0")
            left, right = (f"({form.format(key.replace('#', side))})" for side in self.pick("12", "21"))
            ways = [f"if ({left} < {right}) return -1; if ({left} > {right}) return 1"]
            result = f"{left} - {right}" if "+ 0" in form else f"{left} < {right} ? -1 : 1"
            ways.append(f"if ({left} != {right}) return {result}")
            lines.append(self.pick(*ways))
        lines.append('return (i1 "" > i2 "") - (i1 "" < i2 "")')
        return "function order(i1, v1, i2, v2) {\n" + "\n".join(lines) + "\n}"

    def use(self, array):
        place = f"{array}[k]"
        return self.pick(
            f"print k, {place}",
            f'printf "%s %s %.3f %5s\\n", k, {place}, {place}, {place}',
            f'print k, length({place}), {place} "", ({place} < 5), ({place} < "5"), ({place} == ""), !{place}',
            f"$2 = {place}; print k, $2, substr({place}, 2); $0 = {place}; print k, NF, $1",
            f'copy[{place}]; print k, gensub(/9/, "8", "g", {place}), sub(/0/, "o", {place}), {place}',
            f"print k, {place}; delete {place}",
        )

    def program(self):
        arrays = self.random.sample(ARRAYS, self.pick(1, 2, 3, 5))
        statements = [self.update(array) for array in arrays]
        for _ in range(self.pick(0, 1, 1, 2, 3)):
            statements.insert(self.random.randrange(len(statements) + 1), self.mishap(arrays))
        first = arrays[0]
        report = [
            f'for (k in {first}) print "in", k, ' + ", ".join(f"(k in {array})" for array in arrays),
            *(f"for (k in {array}) {{ {self.use(array)} }}" for array in arrays),
            "print again, length(copy)",
            # gawk 5.2 crashes if it passes a function an element that was never assigned to.
            f'for (k in {first}) if ({first}[k] == "") {first}[k] = ""',
            f'n = asorti({first}, names, "order"); for (i = 1; i <= n; i++) print "place", i, names[i]',
        ]
        opening = "key = $3 $1; " if self.key == "key" else ""
        rules = "{ " + opening + "\n".join(statements) + " }"
        return f"{FUNCTIONS}{self.comparer(first)}\n{rules}\nEND {{ " + "\n".join(report) + " }"

    def records(self):
        variety = self.pick(5, 300, 5000)
        prefix = self.pick("k", "k", "", "a key that is too long to be inline ", "1000003")
        numbers = NUMBERS + self.pick([], [], ODD_NUMBERS)
        return "".join(
            f"{prefix}{self.random.randrange(variety)};{self.pick(*numbers)};{self.random.randrange(9)};"
            f"{self.pick('ab', '', '10', 'a longer word than most')}\n"
            for _ in range(self.count)
        )


def run(command, folder):
    environment = {**os.environ, "LC_ALL": "C"}
    result = subprocess.run([*command, "input"], cwd=folder, capture_output=True, timeout=60, env=environment)
    return result.returncode, result.stdout.splitlines()


def check(args, seed):
    writer = Writer(seed)
    program = writer.program()
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "input").write_text(writer.records())
        Path(folder, "program").write_text(program)
        status, lines = run([args.jitawk, *PLAIN.split(), "-f", "program"], folder)
        gawk_status, gawk_lines = run(["gawk", "-f", "program"], folder)
        if (status, sorted(lines)) != (gawk_status, sorted(gawk_lines)):
            return [], f"seed {seed} differs from gawk:\n{program}"
        commands = [[args.jitawk, *engine.format(seed=seed).split(), "-f", "program"] for engine in ENGINES]
        if args.native_every and seed % args.native_every == 0:
            subprocess.run([args.jitawk, "--compile", "native", "-f", "program"], cwd=folder, check=True)
            commands.append(["./native"])
        for command in commands:
            if run(command, folder) != (status, lines):
                return [], f"seed {seed}, {' '.join(command)}:\n{program}"
    return ["agreed", *(["ended well"] if status == 0 else [])], None


def main():
    parser = make_range_parser(__doc__, 40)
    parser.add_argument("--native-every", type=int, default=10, help="also compile every so many; 0 for none")
    args = parser.parse_args()
    return report_agreement(partial(check, args), seeds_of(args), {"ended well": 0.9})


if __name__ == "__main__":
    sys.exit(main())
