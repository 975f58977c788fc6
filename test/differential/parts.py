#!/usr/bin/env python3
"""Random tables under random programs, cut into parts at random and merged as a random tree: all must equal one run."""

import collections
import os
import re
import struct
import subprocess
import sys
import tempfile
from pathlib import Path

from pipelines import COLUMNS, Trial
from seeds import make_range_parser, on_every_cpu, seeds_of

# What a job may answer in place of the serial run's result. Anything else is a failure.
REFUSALS = [
    b"cannot run in parts, because",
    b"is compared with numbers",
    b"below zero",
    b"getline reaches the end",
    b"does not have the records that the survey counted",
    b"adds a missing element",
    b"decides whether an element is an array",
    b"must be in part 1",
    b"is not within the part that begins it",
    b"has printed other columns",
    b"a part cannot exit",
    b"exits before the end of the input",
    b"change of the clocks",
]
LEAST_SHARE_THAT_RUNS = 0.6
EXTREMES = """
function larger(one, other) { return one > other ? one : other }
function smaller(one, other) { if (one < other) return one; return other }
function not_less(one, other) { if (other >= one) one = other; return one }
"""


class PartsTrial(Trial):
    def __init__(self, seed):
        super().__init__(seed)
        self.is_large = False

    # Eighths add exactly, so the serial run rounds nothing either.
    def price(self):
        return self.random.randrange(800) / 8

    def operand_between(self):
        return []

    def rule_for_settings(self):
        return f"{self.field('count')} == 7 {{ kept = $0 }} END {{ getline kept; print kept }}"

    def extreme(self, place, x):
        order, test = self.pick("<", "<=", ">", ">="), self.pick("", "", f'{place} == "" || ')
        return self.pick(
            f"if ({test}{x} {order} {place}) {place} = {x}",
            f"{place} = {place} {order} {x} ? {place} : {x}",
            f"{place} = {self.pick('larger', 'smaller', 'not_less')}({self.pick(f'{place}, {x}', f'{x}, {place}')})",
            f"if (!({place} {order} {x})) {place} = {x}",
        )

    def arm(self, n, key, is_first):
        """Statements for one outcome of a test of a key, whose variables are changed nowhere else."""
        count, price, note = map(self.field, COLUMNS[1:])
        choices = [
            f"b{n}[{key}] = {price}" if is_first else self.extreme(f"b{n}[{key}]", price),
            f"p{n}[{key}] = {note}" if is_first else f'p{n}[{key}] = p{n}[{key}] "," {count}',
            f"p{n}[{key}] = p{n}[{key}] NR",
            f"if ({count} % 4 == 0) {{ a{n}[{key}] = 3; p{n}[{key}] = 0 }}",
            f"v{n} += {price}",
            f"w{n} = {count}",
            f"print {is_first:d}, {key}",
            f"t = {count} * 2; if (t > 60) v{n} = t + v{n}",
            f"for (i = 1; i < 3; i++) {{ if ({count} % 2) continue; v{n}++ }}",
        ]
        return "; ".join(self.random.sample(choices, self.pick(0, 1, 2, 3)))

    def first_occurrence(self, n):
        key, count, price, _ = map(self.field, COLUMNS)
        key = self.pick(key, key, f"{key}, {count} % 7")
        a, first, later = f"a{n}[{key}]", self.arm(n, key, True), self.arm(n, key, False)
        is_new, is_old = self.pick((f"!(({key}) in a{n})", f"({key}) in a{n}"), (f"!{a}", a), (f"{a} == 0", f"{a} > 0"))
        return self.pick(
            f"{{ if ({is_old}) {{ {a}++; {later} }} else {{ {first}; {a} = 1 }} }}",
            f"{is_old} {{ {later}; next }} {{ {a} = 2; {first} }}",
            f"{{ if ({is_new}) {{ {first} }} else {{ {later} }} }} {{ {a}++ }}",
            f"{a}++ {{ {later}; next }} {{ {first} }}",
            f"{count} > 20 {{ if (++{a} > 1) next; v{n}-- }} {{ {first} }}",
            f"NR == 1 || !{a}++ {{ {first} }}",
            f"{{ if ({is_new} || {price} < b{n}[{key}]) b{n}[{key}] = {price}; v{n} += {is_new}; {a}++ }}",
            f"{{ {a} = (({key}) in a{n}) ? {a} + {price} : {count} }}",
            f'{{ if (({key}) in a{n}) {a} = {a} " " {count}; else {a} = b{n}[{key}] = {price} }}',
            f"{{ for (j = 1; j < 3; j++) {{ if (a{n}[$j]++) continue; v{n} += j }} }}",
            f"{{ if (!v{n} || {price} > w{n}) w{n} = {price}; v{n}++ }}",
            f"{{ if ({price} > {a}) {{ {a} = {price}; w{n} = NR }} else v{n}++ }}",
            f"{{ {self.extreme(self.pick(a, f'v{n}'), self.pick(count, price))} }}",
            f"{{ {a} = {count} > 50 ? {a} + 1 : {a} }}",
        )

    def program(self):
        return super().program() + EXTREMES

    def rule(self, n):
        if self.chance(0.3):
            return self.first_occurrence(n)
        key, count, price, note = map(self.field, COLUMNS)
        x, order = self.pick(count, price, f"{count} * 2", note, "NR", f"{count} - 50"), self.pick("<", "<=", ">", ">=")
        own = self.pick(
            f"{x} {order} a{n}[{key}] {{ a{n}[{key}] = {x}; b{n}[{key}] = NR; w{n} = {key} }}",
            f'a{n}[{key}] == "" || {x} {order} a{n}[{key}] {{ a{n}[{key}] = {x} }}',
            f"{{ v{n} = {x} {order} v{n} ? {x} : v{n}; if ({x} {order} a{n}[{key}]) a{n}[{key}] = {x} }}",
            f"{{ v{n} = v{n} {order} {x} ? v{n} : {x} }} {count} == 7 {{ v{n} = 0 }}",
            f"NR == 1 {{ v{n} = w{n} = {x} }} {x} {order} v{n} {{ v{n} = {x}; w{n} = {key} }}",
            f"{{ a{n}[{key}] = a{n}[{key}] {count} % 5; w{n} = w{n} NF }} {count} == 9 {{ a{n}[{key}] = w{n} = 1 }}",
            f"{{ a{n}[{key}] -= {price}; v{n}-- }} {count} == 9 {{ a{n}[{key}] = 1; v{n} = {price} }}",
            f"{{ if (!({key} in a{n})) a{n}[{key}] = 5; a{n}[{key}] += {price} }}",
            f"!a{n}[{key}, {count}]++ {{ b{n}[{key}]++; v{n} += {price} }} {{ b{n}[{note}] += 2 }}",
            f"!a{n}[{key}]++ {{ b{n}[{note}] = NR; w{n} = w{n} {key} }} {count} > 90 {{ b{n}[{note}] = 0; print }}",
            f'BEGIN {{ print "title"; print "t" > "side" }} NR <= 3 {{ print; w{n} = w{n} $1 }} NR > 2 {{ print $2 }}',
            f"NR == 1 {{ for (i = 1; i <= NF; i++) b{n}[i] = $i; next }} {{ a{n}[b{n}[1]]++ }}",
            f"FNR <= 2 {{ b{n}[FNR] = {key}; v{n}++; print v{n} }} FNR > 2 {{ a{n}[b{n}[1], b{n}[2], v{n}]++ }}",
            f"FNR == 1 && NR != 1 {{ next }} {{ print {key} }}",
            f"NR == FNR {{ p{n}[{key}] = {count}; next }} {{ print p{n}[{key}] }}",
            f'{{ print {key} > "side"; printf "%s", "" > "/dev/stdout" }} {count} > 50 {{ print FILENAME, FNR }}',
            f'{{ $2 = "a b,c"; v{n} += {count} }}',
        )
        return own if self.chance(0.5) else super().rule(n).replace("ARGIND, ", "")


class Refused(Exception):
    pass


class Job:
    def __init__(self, trial, folder, command):
        self.trial, self.folder, self.command = trial, folder, command

    def run(self, *words, data=b""):
        environment = {**os.environ, "LC_ALL": self.trial.locale, "TZ": "Europe/Oslo", "JITAWK_CACHE": "off"}
        result = subprocess.run(
            [*self.command, *words], input=data, cwd=self.folder, env=environment, capture_output=True, timeout=120
        )
        if result.returncode != 0:
            raise Refused(result.returncode, result.stderr)
        return result.stdout

    def cut_stream(self, name):
        end = re.escape(self.trial.line_end[-1].encode())
        lines = re.findall(b"(?s).*?" + end + b"|.+", (self.folder / name).read_bytes())
        cuts = sorted(self.trial.random.randint(0, len(lines)) for _ in range(self.trial.pick(0, 1, 3)))
        return [([f"--input-name={name}"], b"".join(lines[a:b])) for a, b in zip([0, *cuts], [*cuts, len(lines)])]

    def cut(self, files, loads_first_file):
        """Returns each part's words and standard input."""
        trial, parts, is_open = self.trial, [], False
        for number, name in enumerate(files):
            size = (self.folder / name).stat().st_size
            must_join = loads_first_file and number < 2
            way = "join" if must_join else trial.pick("join", "whole", "bytes", "shares", "stream")
            if way == "bytes":
                cuts = sorted(trial.random.randint(0, size + 2) for _ in range(trial.pick(1, 2, 5)))
                parts += [([f"--range={a}-{b}", name], b"") for a, b in zip([0, *cuts], [*cuts, size + 2])]
            elif way == "shares":
                count = trial.pick(1, 2, 4)
                parts += [([f"--range={share + 1}/{count}", name], b"") for share in range(count)]
            elif way == "stream" and name.endswith("_") and "csv" not in trial.format:
                parts += self.cut_stream(name)
            elif way == "join" and is_open:
                parts[-1][0].append(name)
            else:
                parts.append(([name], b""))
            is_open = not parts[-1][0][0].startswith("--")
        return parts

    def merge_as_tree(self, states):
        while len(states) > 1 and self.trial.chance(0.7):
            first = self.trial.random.randrange(len(states) - 1)
            end = self.trial.random.randint(first + 2, len(states))
            states[first:end] = [self.run("--merge=partial", data=b"".join(states[first:end]))]
        return states

    def run_in_parts(self, files):
        trial = self.trial
        facts = dict(line.split("=") for line in self.run("--partial=check").decode().split())
        parts, given = self.cut(files[:8], facts["loads-first-file"] == "1"), []
        numbers = [f"{index + 1}/{len(parts)}" for index in range(len(parts))]
        for _ in range(int(facts["surveys"])):
            surveys = [self.run(f"--survey={n}", *given, *words, data=data) for n, (words, data) in zip(numbers, parts)]
            (self.folder / "survey").write_bytes(b"".join(surveys))
            given = ["--surveyed=survey"]
        shards, has_lines, printed, states = trial.pick(1, 1, 3), trial.chance(0.4), b"", []
        for number, (words, data) in zip(numbers, parts):
            lines = [f"--lines=lines{len(states)}"] if has_lines else []
            state = self.run(f"--partial={number}", f"--shards={shards}", *lines, *given, *words, data=data)
            printed += (self.folder / f"lines{len(states)}").read_bytes() if has_lines else b""
            states.append(split(state))
        merged = [state for shard in zip(*states) for state in self.merge_as_tree(list(shard))]
        trial.random.shuffle(merged)
        end = self.run("--merge", *(["--lines=lines"] if has_lines else []), data=b"".join(merged))
        return ((self.folder / "lines").read_bytes() if has_lines else b"") + printed + end


def split(data):
    states = []
    while data:
        size = 32 + struct.unpack_from("<Q", data, 16)[0]
        states.append(data[:size])
        data = data[size:]
    return states


def check(arguments):
    """Returns how it went, and a report if that is a failure."""
    jitawk, seed, engine, native_every = arguments
    trial = PartsTrial(seed)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        files, options, program = trial.write_files(folder)[0][:8], trial.options(), trial.program()
        (folder / "program").write_text(program)

        def outcome(run):
            (folder / "side").write_bytes(b"")
            try:
                return run().replace(b"-nan", b"+nan"), (folder / "side").read_bytes()
            except Refused as refusal:
                return refusal

        serial = Job(trial, folder, [jitawk, "--engine=interp", "--jobs=1", *options, "-f", "program"])
        expected = outcome(lambda: serial.run(*files))
        job = Job(trial, folder, [jitawk, *engine.format(seed=seed).split(), *options, "-f", "program"])
        if native_every and seed % native_every == 0:
            job.run("--compile=native")
            job.command = ["./native"]
        elif seed % 2:
            job.command.append("--chunk-size=32")
        actual = outcome(lambda: job.run_in_parts(files))
    if isinstance(actual, Refused) and actual.args[0] == 2:
        if isinstance(expected, Refused):
            return "failed alike", None
        known = [text for text in REFUSALS if text in actual.args[1]]
        if known or b"ARGV" in program.encode():
            return (known or [b"uses ARGV"])[0].decode(), None
    if actual == expected:
        return "ran", None
    if not isinstance(actual, Refused) and not isinstance(expected, Refused):
        pairs = zip(b"".join(expected).split(b"\n"), b"".join(actual).split(b"\n"))
        expected, actual = next((pair for pair in pairs if pair[0] != pair[1]), ("another", "length"))
    return "wrong", f"seed {seed} differs with {options} {files}\n{program}\n{expected!s:.300}\n{actual!s:.300}\n"


def main():
    parser = make_range_parser(__doc__, 200)
    parser.add_argument("--engine", default="--engine=interp", help="options for the steps of the job")
    parser.add_argument("--native-every", type=int, default=20, help="drive an executable for these seeds; 0 for none")
    args = parser.parse_args()
    trials = [(args.jitawk, seed, args.engine, args.native_every) for seed in seeds_of(args)]
    outcomes = collections.Counter()
    for outcome, report in on_every_cpu(check, trials):
        outcomes[outcome] += 1
        if report:
            print(report, flush=True)
    print("; ".join(f"{outcome}: {count}" for outcome, count in outcomes.most_common()))
    return 1 if outcomes["wrong"] or outcomes["ran"] < LEAST_SHARE_THAT_RUNS * args.count else 0


if __name__ == "__main__":
    sys.exit(main())
