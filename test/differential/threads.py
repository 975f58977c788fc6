#!/usr/bin/env python3
"""Programs with every kind of state must give the same output, messages and status on 1, 2, 3 and 16 jobs."""

import os
import random
import subprocess
import sys
import tempfile
from functools import cache, partial
from pathlib import Path

from seeds import make_range_parser, report_agreement, seeds_of, take_statistics

REPORT = """
function show(name, a,   k) {
    for (k in a) if (isarray(a[k])) show(name "[" k "]", a[k]); else print name, k, typeof_(a[k])
}
function typeof_(v) { return v "/" (v == v + 0) (v == "") }
"""
FUNCTIONS = {
    "most": "function most(p, q) { return p > q ? p : q }",
    "gap": "function gap(p,   r) { r = p < 0 ? -p : p; while (r > 50 && r < 1000) r /= 2; return r }",
    "price": "function price() { return $3 * 2 + NF }",
    "sloppy": 'function sloppy(p) { temporary = p; gsub(/a/, "", temporary); return temporary }',
    "tally": "function tally(p, q) { tallies[p] += q }",
    "number": "function number(p) { if (!(p in numbers)) numbers[p] = ++last_number; return numbers[p] }",
    "flush": 'function flush() { if (held != "") print "held", held; held = "" }',
    "skip": "function skip(p) { if (p) next }",
}
KEYS = ["$1", "$1", "$1", "$2", "$4", "$1, $2", "$1 $4", "NR % 5", "NF", "int($3)", "NR", "substr($4, 1, 2)", "$0"]
FIELDS = ["$1", "$2", "$2", "$3", "$3", "$4", "$NF", "NR", "NF", "FNR"]


class Writer:
    """Few variables are drawn for each program, so that they come to depend on each other."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.arrays = ["a", "b", "c"][: self.pick(1, 2, 2, 3)]
        self.scalars = ["x", "y", "z"][: self.pick(1, 2, 3)]
        self.keys = self.random.sample(KEYS, self.pick(1, 1, 2))
        self.weights = self.pick((6, 0), (6, 0), (5, 1), (1, 5), (0, 6), (0, 6))
        self.is_nested = self.chance(0.12)
        self.temporaries = []
        # RS, and what may stand between two records.
        self.separator, self.gaps = self.pick(
            *[("\\n", ["\n"])] * 12,
            ("", ["\n\n", "\n\n", "\n\n\n\n", "\n"]),
            ("--", ["--", "--", "---", "-----"]),
            ("[.?]\\n+", [".\n", "?\n\n\n", "\n", ".\n\0"[: self.pick(2, 2, 3)]]),
            ("(^k|;)|;[^;]*!", [";", ";", ";;", "!"]),
            (",*", [",", ",,,"]),
        )

    def pick(self, *choices):
        return self.random.choice(choices)

    def chance(self, share):
        return self.random.random() < share

    def key(self):
        if self.chance(0.06):
            return self.pick(self.place(), "number($1)", "sloppy($4)", *self.temporaries)
        return self.pick(*self.keys)

    def element(self):
        array = self.pick(*self.arrays)
        inner = f"[{self.pick('$2', '$4', 'NF', '++' + 'sizes[' + self.keys[0] + ']')}]"
        return f"{array}[{self.key()}]" + (inner if self.is_nested and array == "a" else "")

    def place(self):
        return self.random.choices([self.element, lambda: self.pick(*self.scalars)], self.weights)[0]()

    def value(self, depth=2):
        if depth == 0 or self.chance(0.45):
            return self.pick(*FIELDS, "1", "0.25", '"s"', "given", "table[$1]", *self.temporaries * 3)
        first, second = partial(self.value, depth - 1), partial(self.value, depth - 1)
        return self.pick(
            *[self.place] * 6,
            lambda: f"({first()} {self.pick('+', '-', '*')} ({second()}))",
            lambda: f"({first()} {self.pick('+', '')} substr({second()}, 1, 9))",
            lambda: f"({self.test(depth - 1)} ? {first()} : {second()})",
            lambda: f"most({first()} + 0, {second()} + 0)" if self.is_nested else f"most({first()}, {second()})",
            lambda: self.pick(f"gap(({first()}) % 999)", "price()", f"length({first()})", f"substr({first()}, 2, 5)"),
            lambda: self.pick(f"{self.place()}++", f"(++{self.place()})", f"({self.place()} = {first()})"),
        )()

    def test(self, depth=2):
        if depth == 0 or self.chance(0.25):
            return self.pick("$2 > 4", "/b/", "NR % 3 == 0", "$3 == 7", '$1 != "k1"', "FNR > 1", "$2 % 2", "$2 == 3")
        inner = partial(self.test, depth - 1)
        return self.pick(
            lambda: f"{self.pick('', '!')}(({self.key()}) in {self.pick(*self.arrays)})",
            lambda: f"{self.place()} {self.pick('<', '>', '==', '!=', '>=')} {self.value(depth - 1)}",
            lambda: f"{self.place()} {self.pick('<', '>', '==', '!=', '>=')} {self.value(depth - 1)}",
            lambda: self.pick("", "!") + self.place() + self.pick("", "++"),
            lambda: f"({inner()} {self.pick('&&', '||')} {inner()})",
        )()

    def change(self):
        place = self.place()
        return self.pick(
            lambda: f"{place} = {self.value()}",
            lambda: f"{place} = {self.value(0)}",
            lambda: f"{place} {self.pick('+=', '+=', '-=')} {self.value(1)}",
            lambda: f"{place}{self.pick('++', '--')}",
            lambda: f"{place} = {place} {self.pick('+', '')} substr({self.value(0)}, 1, 9)",
            lambda: f'{place} = {place} ({self.place()}++ ? "," : "") $1',
            lambda: self.pick(f"delete {self.pick(*self.arrays)}[{self.key()}]", place, f'sub(/1/, "2", {place})'),
        )()

    def assign_temporary(self):
        name = self.pick("t", "u")
        statement = f"{name} = {self.value()}"
        self.temporaries = [*self.temporaries, name]
        return statement

    def upset(self):
        """What workers cannot do."""
        place, rare = self.place(), f"NR == {self.random.randrange(1001, 1100)} - 1000 + {self.random.randrange(60)}"
        return self.pick(
            f"if ({place} > 9 && NR > 30) exit 3",
            f"if ({rare}) print 1 / ({place} - {place})",
            f"if ({rare}) {place} += log(-1) < 0",
            f"if ({rare}) {place} /= $99",
            f'if ({rare}) {{ OFS = "-"; delete {self.pick(*self.arrays)} }}',
            f'if ({rare}) print {place} > "/dev/stderr"',
            f"if ({rare}) nextfile",
        )

    def block(self, depth):
        outer = self.temporaries
        text = "; ".join(self.statement(depth) for _ in range(self.pick(1, 1, 2, 3)))
        self.temporaries = outer
        return f"{{ {text} }}"

    def compound(self, depth):
        inner = partial(self.block, depth - 1)
        return self.pick(
            *[lambda: f"if ({self.test()}) {inner()}"] * 4,
            *[lambda: f"if ({self.test()}) {inner()} else {inner()}"] * 3,
            lambda: f"if ({self.test()}) next",
            lambda: f"for (i{depth} = 1; i{depth} <= 2; i{depth}++) {inner()}",
            lambda: f"for (j{depth} = NF; j{depth}; j{depth}--) {{ if ({self.test()}) "
            f"{self.pick('break', 'continue')}; {self.pick(*self.arrays[-1:])}2[$j{depth}]++; {inner()} }}",
            lambda: f"switch ({self.value(1)}) {{ case 1: {inner()} case /2/: {inner()} break; default: {inner()} }}",
        )()

    def oddity(self):
        return self.pick(
            f"tally({self.key().replace(',', '')}, {self.value(1)})",
            "print number($1), number($4)",
            f"held = held $1; if ({self.test()}) flush()",
            f"skip({self.test()})",
            f"$2 = substr({self.value()}, 1, 30); print",
            "n = split($0, parts); asort(parts); print parts[1], parts[n]",
            "if ($2 == 3) split($0, title); print title[2]",
            "ring[NR % 3] = $1; print ring[(NR + 1) % 3]",
            f"if (match($0, /[0-9]+/)) {self.place()} += RSTART",
            "if ($2 == 1) { getline; print $1 }",
            f'print {self.value(1)} > "out" ($2 % 2)',
            'FS = " "; PROCINFO["sorted_in"] = "@ind_str_desc"; split($0, p); for (k in p) printf "%s", p[k]',
            f"if ({self.test()}) print typeof(kind), length(kind); if ($2 == 5) kind{self.pick('[$2]', ' = $1')}",
            f"lines++; words += NF; last = {self.value(1)}",
        )

    def statement(self, depth):
        return self.random.choices(
            [
                self.change,
                self.assign_temporary,
                lambda: self.pick(f"print({self.value()}, {self.value(1)})", f'printf "%.3f\\n", ({self.value()})'),
                partial(self.compound, depth) if depth > 0 else self.change,
                self.oddity,
                self.upset,
            ],
            [10, 2, 4, 7, 2, 0.7],
        )[0]()

    def rule(self):
        ranges = ("$2 == 1, $2 == 2", "/a/, /b/")
        pattern = self.pick("", "", "", "", self.test(), self.test(), self.pick(*ranges, "NR == FNR", "FNR == 1"))
        return f"{pattern} {self.block(2)}"

    def program(self):
        """Returns the lines that a smaller program may leave out, and what makes a program of some of them."""
        begin = self.pick("", "", "x = y = 0", 'x = "5"; b["k1"] = 2.5', "z = 2^53; c[1] = 1", 'table["k2"] = 4')
        shown = [*self.arrays, self.arrays[-1] + "2", "tallies", "numbers", *(["table"] if self.chance(0.2) else [])]
        lists = "; ".join(f'for (e in {name}) print "{name}", e, typeof_({name}[e] "")' for name in shown)
        if self.is_nested:
            lists = lists.replace('print "a", e, typeof_(a[e] "")', 'show("a" e, a[e])')
        scalars = ", ".join(f'{name} ""' for name in ["x", "y", "z", "lines", "words", "last", "held"])
        ending = f"END {{ {lists}; print {scalars}, NR{self.pick('', '', ', $0')} }}"

        def assemble(rules):
            text = "\n".join([f'BEGIN {{ RS = "{self.separator}"; {begin} }}', *rules, ending])
            used = [source for name, source in FUNCTIONS.items() if name + "(" in text]
            return "\n".join([text, *used, REPORT])

        rules = [self.rule() for _ in range(self.pick(1, 2, 2, 3))]
        # These fail, or never end, unless they start from the true state.
        if "getline" not in "".join(rules) and self.chance(0.05):
            trap = "while (NR != before + 1) spins++" if self.chance(0.05) else "print 1 / (NR == before + 1)"
            rules.insert(0, f"{{ {trap}; before = NR }}")
        return rules, assemble

    def records(self):
        keys = self.pick(3, 8, 100)
        prices = self.pick(("1", "7", "30", "-2"), ("0.1", "7", "2.5", "1e3", "007", "x"))
        words = ("ab", "b1", "a-rather-long-word-for-a-key", "another-long-word-for-a-key", "12", "")
        return "".join(
            f"k{self.random.randrange(keys)} {self.random.randrange(8)} {self.pick(*prices)} {self.pick(*words)}"
            + self.pick(*self.gaps)
            for _ in range(self.pick(40, 120, 200))
        )


def run(jitawk, options, program, folder, is_piped):
    """Returns all that the run did, and whether workers ran."""
    command = [jitawk, *options, "--stats=json", "-v", "given=2", program, "-" if is_piped else "one", "two"]
    # With a cache, the engine that a seed tests would depend on earlier runs and on the machine's load.
    given = {"input": Path(folder, "one").read_bytes(), "env": {**os.environ, "LC_ALL": "C", "JITAWK_CACHE": "off"}}
    try:
        result = subprocess.run(command, cwd=folder, capture_output=True, timeout=30, **given)
    except subprocess.TimeoutExpired:
        return "timed out", False
    messages, has_workers = take_statistics(result.stderr)
    files = {}
    for path in Path(folder).glob("out*"):
        files[path.name] = path.read_bytes().replace(b"-nan", b"+nan")
        path.unlink()
    return (result.returncode, result.stdout.replace(b"-nan", b"+nan"), messages, files), has_workers


def check(args, seed):
    writer = Writer(seed)
    rules, assemble = writer.program()
    engine = args.engine.format(seed=seed).split()
    with tempfile.TemporaryDirectory() as folder:
        for name in ("one", "two"):
            Path(folder, name).write_text(writer.records())
        chunk_size = f"--chunk-size={writer.pick(16, 64, 64, 150)}"

        @cache
        def run_with(program, *options):
            return run(args.jitawk, options, program, folder, is_piped=seed % 4 == 0)

        def differs(some_rules, jobs):
            wanted = run_with(assemble(some_rules), "--jobs=1", "--engine=interp")[0]
            got, has_workers = run_with(assemble(some_rules), f"--jobs={jobs}", chunk_size, *engine)
            return got != wanted, has_workers, wanted[0] in (0, 3)

        ways = set()
        for jobs in (2, 3, 16):
            is_wrong, has_workers, has_ended_well = differs(rules, jobs)
            if is_wrong:
                for rule in list(rules):
                    fewer = [other for other in rules if other is not rule]
                    rules = fewer if differs(fewer, jobs)[0] else rules
                return [], f"seed {seed}, --jobs={jobs} {chunk_size}:\n{assemble(rules).replace(REPORT, '')}"
            ways |= {"agreed", *(["with workers"] if has_workers else []), *([] if has_ended_well else ["fatal"])}
    return ways, None


def main():
    parser = make_range_parser(__doc__, 400)
    parser.add_argument("--engine", default="", help="more options for the runs on threads; {seed} is filled in")
    args = parser.parse_args()
    return report_agreement(partial(check, args), seeds_of(args), {"with workers": 0.6 if args.count >= 50 else 0})


if __name__ == "__main__":
    sys.exit(main())
