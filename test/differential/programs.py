#!/usr/bin/env python3
"""Runs generated programs on every engine and on gawk, and shrinks any on which they differ."""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from generator import Expression, Generator, Removable, render
from seeds import make_range_parser, report_failures, seeds_of
from streams import StreamGenerator

sys.path.append(str(Path(__file__).resolve().parents[1]))
from cache import damage  # noqa: E402

INTERPRETERS = [
    "--engine=interp --disable=types,dense-arrays,compiled-formats,field-index,deferred-sums,record-search,"
    "constant-keys,ascii-marks,regex-shapes,short-splits,listed-keys,single-characters,printed-parts,"
    "seen-pieces,joined-keys",
    "--engine=interp --jobs=2 --chunk-size=16",
    "--engine=interp --jobs=8 --chunk-size=40",
]
REFERENCE = "--engine=interp --jobs=1"
CACHED_JOBS = ["--jobs=1", "--jobs=2 --chunk-size=16", "--jobs=8 --chunk-size=40"]


def in_any_array_order(result):
    """The status and output, with the lines that list elements sorted: gawk has its own order for those."""
    status, output, _ = result
    lines = output.split(b"\n")
    return status, [line for line in lines if line[:1] != b"@"], sorted(line for line in lines if line[:1] == b"@")


class Trial:
    def __init__(self, jitawk, seed, folder):
        generator = (StreamGenerator if seed % 5 == 4 else Generator)(seed)
        self.jitawk, self.seed, self.folder = jitawk, seed, Path(folder)
        self.tree = generator.program()
        self.options = [word for text in generator.assignments(["given", "i1", "n1", "s1"]) for word in ("-v", text)]
        self.operands = ["one", *generator.assignments(["late", "n2", "i2", "v1"]), "two"]
        self.environment = {**os.environ, "LC_ALL": generator.pick("C", "C.UTF-8")}
        self.environment["XDG_CACHE_HOME"] = str(self.folder / "cache")
        # Without --fill-cache, a run as short as these would not look in the cache.
        self.cache_options = f"--fill-cache {CACHED_JOBS[seed % len(CACHED_JOBS)]}"
        for name in ("one", "two"):
            (self.folder / name).write_text(generator.data())

    def execute(self, command):
        return subprocess.run(command, cwd=self.folder, env=self.environment, capture_output=True, timeout=60)

    def run(self, engine):
        (self.folder / "program.awk").write_text(render(self.tree))
        if engine == "native":
            compiled = self.execute([self.jitawk, "--compile=jitawk", "-f", "program.awk"])
            result = compiled if compiled.returncode else self.execute(["./jitawk", *self.options, *self.operands])
        else:
            options = self.cache_options if engine in ("cache", "damage") else engine.format(seed=self.seed)
            command = ["gawk"] if engine == "gawk" else [self.jitawk, *options.split()]
            result = self.execute([*command, *self.options, "-f", "program.awk", *self.operands])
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
        files = {name: (self.folder / name).read_text()[:40] for name in ("one", "two")}
        program = re.sub(r"\s*\n\s*", "\n", render(self.tree[1:]))
        expected, actual = self.run(REFERENCE), self.run(engine)
        lines = [pair for pair in zip(expected[1].splitlines(), actual[1].splitlines()) if pair[0] != pair[1]]
        return (
            f"seed {self.seed} differs on {engine} ({self.environment['LC_ALL']}) {self.options} {self.operands}\n"
            f"{files}\n{program}reference, other: {expected[0]}, {actual[0]}; {lines[:2]}; "
            f"{expected[2][:300]}, {actual[2][:300]}\n"
        )


def check(job):
    jitawk, seed, engines = job
    with tempfile.TemporaryDirectory() as folder:
        trial = Trial(jitawk, seed, folder)
        try:
            expected = trial.run(REFERENCE)
            if expected[0] == 1:
                return f"seed {seed} is not a valid program: {expected[2]}"
            return next((trial.describe(engine) for engine in engines if trial.differs(engine, expected)), None)
        except subprocess.TimeoutExpired as error:
            return f"seed {seed}: {error}"


def main():
    parser = make_range_parser(__doc__, 150)
    # A period that 5 divides would miss the programs over streams.
    parser.add_argument("--native-every", type=int, default=9, help="also compile every Nth program; 0 for none")
    parser.add_argument("--jit-every", type=int, default=1, help="run every Nth in the JIT, and in a mixture of tiers")
    parser.add_argument("--cache-every", type=int, default=7, help="run every Nth with a cold and a warm cache")
    parser.add_argument("--damage-every", type=int, default=7, help="run every Nth with a damaged cache")
    parser.add_argument("--engine", action="append", help="only this: gawk, native, cache, damage or jitawk's options")
    args = parser.parse_args()

    def engines_for(seed):
        periods = {
            "--engine=jit": args.jit_every,
            "--switch-seed={seed}": args.jit_every,
            "native": args.native_every,
            "cache": args.cache_every,
            "damage": args.damage_every,
        }
        return args.engine or [*INTERPRETERS, *(name for name, n in periods.items() if n and seed % n == 0), "gawk"]

    return report_failures(check, [(args.jitawk, seed, engines_for(seed)) for seed in seeds_of(args)])


if __name__ == "__main__":
    sys.exit(main())
