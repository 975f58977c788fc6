#!/usr/bin/env python3
"""Runs generated programs on every engine and on gawk, and shrinks any on which they differ."""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from generator import Expression, Generator, Removable, render
from seeds import make_range_parser, report_agreement, seeds_of, take_statistics
from settings import Settings
from streams import StreamGenerator
from workers import WorkerGenerator

sys.path.append(str(Path(__file__).resolve().parents[1]))
from as_formatted import find_formatting_fault  # noqa: E402
from cache import damage  # noqa: E402

INTERPRETERS = [
    "--engine=interp --disable=types,dense-arrays,compiled-formats,field-index,deferred-sums,record-search,"
    "constant-keys,ascii-marks,regex-shapes,short-splits,listed-keys,single-characters,printed-parts,"
    "seen-pieces,joined-keys,field-runs,field-pruning",
    "--engine=interp --jobs=2 --chunk-size=16",
    "--engine=interp --jobs=8 --chunk-size=40",
]
# Without --chunk-size, threads start only on a large input, and the clock has a say.
PRODUCTION = "--jobs=2"
LARGE_BYTES = 1_500_000
GENERATORS = {"types": Generator, "streams": StreamGenerator, "workers": WorkerGenerator}
KINDS = ["types", "workers", "types", "workers", "streams"]
REFERENCE = "--engine=interp --jobs=1"
CACHED_JOBS = ["--jobs=1", "--jobs=2 --chunk-size=16", "--jobs=8 --chunk-size=40"]


def in_any_array_order(result):
    """The status and output, with the lines that list elements sorted: gawk has its own order for those."""
    status, output, _ = result
    lines = output.split(b"\n")
    return status, [line for line in lines if line[:1] != b"@"], sorted(line for line in lines if line[:1] == b"@")


class Trial:
    def __init__(self, args, seed, folder):
        kind = args.kind or KINDS[seed % len(KINDS)]
        generator = GENERATORS[kind](seed)
        self.jitawk, self.gawk, self.seed, self.folder = args.jitawk, args.gawk, seed, Path(folder)
        self.settings = Settings(generator)
        self.tree = generator.program(self.settings)
        self.options = [word for text in generator.assignments(["given", "i1", "n1", "s1"]) for word in ("-v", text)]
        first, *others = self.settings.names
        self.operands = [first, *generator.assignments(["late", "n2", "i2", "v1"]), *others]
        self.environment = {**os.environ, "LC_ALL": self.settings.locale}
        self.environment["XDG_CACHE_HOME"] = str(self.folder / "cache")
        # Without --fill-cache, a run as short as these would not look in the cache.
        self.cache_options = f"--fill-cache {CACHED_JOBS[seed % len(CACHED_JOBS)]}"
        self.is_large = kind == "workers" and seed % 7 == 1
        self.ran_workers = set()
        self.write_files(generator)

    def write_files(self, generator):
        (self.folder / "gawk").mkdir()
        for name in [*self.settings.names, "side"]:
            rows = generator.rows()
            is_long = self.is_large and name == self.settings.names[-1]
            repeats = LARGE_BYTES // len(self.settings.text(rows)[1]) + 1 if is_long else 1
            text, for_gawk = self.settings.text(rows, repeats)
            (self.folder / name).write_text(for_gawk if name == "side" else text)
            (self.folder / "gawk" / name).write_text(for_gawk)

    def suits_gawk(self, has_csv):
        """Which rows --header skips depends on the separators, so they must be the ones that were written."""
        written = [word for word in self.settings.assignments if not word.startswith("FPAT")]
        changes_separators = set(re.findall(r'[FR]S = "[^"]*"', render(self.tree))) - set(written)
        form = self.settings.format
        return form != "jsonl" and (has_csv or "csv" not in form) and not ("header" in form and changes_separators)

    def execute(self, command, folder="."):
        return subprocess.run(command, cwd=self.folder / folder, env=self.environment, capture_output=True, timeout=120)

    def run(self, engine):
        program = self.folder / "program.awk"
        program.write_text(render(self.tree))
        options, words = self.settings.options(), [*self.options, "-f", program, *self.operands]
        if engine == "native":
            compiled = self.execute([self.jitawk, *options, "--compile=jitawk", "-f", program])
            result = compiled if compiled.returncode else self.execute(["./jitawk", *self.options, *self.operands])
        elif engine == "gawk":
            result = self.execute([self.gawk, *(set(options) & {"--csv"}), *words], "gawk")
        else:
            chosen = (self.cache_options if engine in ("cache", "damage") else engine.format(seed=self.seed)).split()
            statistics = [] if "--stats" in chosen else ["--stats=json"]
            result = self.execute([self.jitawk, *chosen, *statistics, *options, *words])
            result.stderr, has_workers = take_statistics(result.stderr)
            self.ran_workers |= {engine} if has_workers else set()
        # A NaN's sign depends on the order of a commutative operation's operands, which C compilers choose too.
        return result.returncode, re.sub(rb"[-+](nan|NAN)", rb"\1", result.stdout), result.stderr

    def differs(self, engine, expected=None):
        expected = expected or self.run(REFERENCE)
        if engine == "cache":
            return self.differs_with_cache(expected)
        if engine == "damage":
            self.run("cache")
            damage(self.folder / "cache", self.seed)
        actual = self.run(engine)
        if engine == "gawk":
            has_crashed = actual[0] < 0 or b"internal error" in actual[2]
            return not has_crashed and in_any_array_order(actual) != in_any_array_order(expected)
        return actual != expected or actual[0] < 0

    def differs_with_cache(self, expected):
        cold, warm = self.run("cache"), self.run("cache")
        status, _, statistics = self.run(f"{self.cache_options} --stats")
        return cold != expected or warm != expected or (status == 0 and b"\ncached " not in statistics)

    def shrink(self, node, engine):
        for index, child in enumerate(node):
            smaller = [""] if isinstance(child, Removable) else []
            if isinstance(child, Expression):
                smaller = ["1", *(part for part in child if isinstance(part, Expression))]
            for candidate in smaller:
                node[index] = candidate
                if self.differs(engine):
                    break
                node[index] = child
            if not isinstance(node[index], str):
                self.shrink(node[index], engine)

    def describe(self, engine):
        for _ in range(2):
            self.shrink(self.tree, engine)
        files = {name: (self.folder / name).read_text()[:40] for name in self.settings.names}
        options = [*self.settings.options(), *self.options]
        program = re.sub(r"\s*\n\s*", "\n", render(self.tree[1:]))
        expected, actual = self.run(REFERENCE), self.run(engine)
        lines = [pair for pair in zip(expected[1].splitlines(), actual[1].splitlines()) if pair[0] != pair[1]]
        return (
            f"seed {self.seed} differs on {engine} ({self.environment['LC_ALL']}) {options} {self.operands}\n"
            f"{files}\n{program}reference, other: {expected[0]}, {actual[0]}; {lines[:2]}; "
            f"{expected[2][:300]}, {actual[2][:300]}\n"
        )


def ways_of_agreeing(trial, engines, expected):
    """Nothing counts if the program merely fails everywhere, nor for threads if no worker ran."""
    if expected[0] == 2:
        return ["failed alike"]
    ways = {
        "engines": True,
        "gawk": "gawk" in engines,
        "threads": trial.ran_workers,
        "production policy": PRODUCTION in trial.ran_workers,
        "engines, threads and gawk": "gawk" in engines and trial.ran_workers and "--engine=jit" in engines,
    }
    return [way for way, counts in ways.items() if counts]


def check(job):
    args, seed, engines = job
    with tempfile.TemporaryDirectory() as folder:
        trial = Trial(args, seed, folder)
        engines = [engine for engine in engines if engine != "gawk" or trial.suits_gawk(args.gawk_has_csv)]
        if trial.is_large:
            engines = [engine for engine in engines if "--chunk-size" not in engine] + [PRODUCTION]
        try:
            expected = trial.run(REFERENCE)
            if expected[0] not in (0, 2, 3):
                return [], f"seed {seed} ends with status {expected[0]}: {expected[2]}"
            if fault := find_formatting_fault(args.jitawk, ["-f", trial.folder / "program.awk"]):
                return [], f"seed {seed}: {fault}"
            report = next((trial.describe(engine) for engine in engines if trial.differs(engine, expected)), None)
            return ways_of_agreeing(trial, engines, expected), report
        except subprocess.TimeoutExpired as error:
            return [], f"seed {seed}: {error}"


def main():
    parser = make_range_parser(__doc__, 150)
    # A period that 5 divides would miss the programs over streams.
    parser.add_argument("--native-every", type=int, default=9, help="also compile every Nth program; 0 for none")
    parser.add_argument("--stitch-every", type=int, default=1, help="run every Nth as stitched code; 0 for none")
    parser.add_argument("--jit-every", type=int, default=1, help="run every Nth in the JIT, and in a mixture of tiers")
    parser.add_argument("--cache-every", type=int, default=7, help="run every Nth with a cold and a warm cache")
    parser.add_argument("--damage-every", type=int, default=7, help="run every Nth with a damaged cache")
    parser.add_argument("--engine", action="append", help="only this: gawk, native, cache, damage or jitawk's options")
    parser.add_argument("--kind", choices=GENERATORS, help="only programs of this kind")
    parser.add_argument("--gawk", default="gawk", help="the gawk to compare with; from 5.3 on, also under --csv")
    args = parser.parse_args()
    args.gawk_has_csv = subprocess.run([args.gawk, "--csv", "BEGIN {}"], capture_output=True).returncode == 0

    def engines_for(seed):
        periods = {
            "--engine=stitch": args.stitch_every,
            "--engine=jit": args.jit_every,
            "--switch-seed={seed}": args.jit_every,
            "native": args.native_every,
            "cache": args.cache_every,
            "damage": args.damage_every,
        }
        return args.engine or [*INTERPRETERS, *(name for name, n in periods.items() if n and seed % n == 0), "gawk"]

    least_shares = {"engines": 0.85} if args.count >= 20 else {}
    if args.count >= 20 and not args.kind and any("--chunk-size" in engine for engine in args.engine or INTERPRETERS):
        least_shares |= {"threads": 0.25, "production policy": 0.01}
    return report_agreement(check, [(args, seed, engines_for(seed)) for seed in seeds_of(args)], least_shares)


if __name__ == "__main__":
    sys.exit(main())
