#!/usr/bin/env python3
"""Makes each read, write, close, sync, rename and thread creation of some runs fail in turn, on one job and on several.

Every run must give the right output, or else a message and a non-zero status. An edited file must be whole either way.
"""

import argparse
import gzip
import itertools
import os
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

KINDS = ("read", "write", "close", "sync", "rename", "thread")
JOBS = (["--jobs=1"], ["--jobs=3", "--chunk-size=16384"])
LINES = "".join(f"{i} key{i % 7} {i * i % 1009}\n" for i in range(14000)).encode()
TABLE = b"n,key,value\r\n" + LINES.replace(b" ", b",").replace(b"\n", b"\r\n")
SUMS = "{ sum[$2] += $3; print $1, $3 } END { for (key in sum) print key, sum[key] }"
# A system error in getline is for the program to notice, as in every awk.
READ_ALL = """function read_all(name, is_command,    status, line) {
    while ((status = is_command ? (name | getline line) : (getline line < name)) > 0) print line
    if (status < 0 || close(name) != 0) { print name ": " ERRNO > "/dev/stderr"; exit 3 }
}"""


@dataclass
class Scenario:
    name: str
    arguments: list
    files: dict = field(default_factory=lambda: {"in": LINES})
    stdin: bytes = b""


SCENARIOS = [
    Scenario("a file", [SUMS, "in"]),
    Scenario("a pipe", [SUMS], {}, LINES),
    Scenario("a program file", ["-f", "sums.awk", "in", "in"], {"sums.awk": SUMS.encode(), "in": LINES[:5000]}),
    Scenario("a serial program", ["!seen[$3]++", "in"]),
    Scenario("a compressed file", [SUMS, "in.gz"], {"in.gz": gzip.compress(LINES * 2, 1)}),
    Scenario("a table", ["--csv", "--header", '{ print @"value" }', "in"], {"in": TABLE}),
    Scenario("a table that lacks a name", ["--csv", "--header", 'NR < 0 { print @"no" } 1', "in"], {"in": TABLE}),
    Scenario("UTF-16", ["--encoding=auto", SUMS], {}, LINES.decode().encode("utf-16")),
    Scenario("a regex RS", ["-v", "RS=\n+", SUMS, "in"]),
    Scenario("paragraphs", ["-v", "RS=", "{ print $1 }", "in"], {"in": LINES.replace(b"\n1", b"\n\n1")}),
    Scenario("output files", ['{ print $1 > $2 } END { close("key1"); print NR >> "key1"; fflush() }', "in"]),
    Scenario("a command", ['{ print | "cat > copy" } END { print NR }', "in"]),
    Scenario("a busy program's command", ['BEGIN { print "a" | "cat > copy"; for (i = 0; i < 2e7; i++) n += i % 3 }']),
    Scenario("getline", [READ_ALL + 'BEGIN { read_all("in", 0); read_all("cat in", 1) }']),
    Scenario("a coprocess", ['{ print $1 |& "cat"; if (("cat" |& getline) <= 0) print 1 / z; print }'], {}, b"a\nb\n"),
    Scenario("an edit", ["-i", "inplace", "{ print $3 }", "in", "other"], {"in": LINES, "other": b"1 2 3\n"}),
    Scenario("a NONFATAL edit", ["-i", "inplace", 'BEGIN { PROCINFO["NONFATAL"] } { print $3 }', "in"]),
]


@dataclass
class Outcome:
    status: int
    files: dict  # Standard output is among them.
    message: bytes
    was_struck: bool


def run(args, scenario, jobs, fault):
    with tempfile.TemporaryDirectory() as top:
        folder, mark = Path(top, "work"), Path(top, "mark")
        folder.mkdir()
        for name, content in scenario.files.items():
            (folder / name).write_bytes(content)
        injection = {"LD_PRELOAD": str(args.library), "INJECTED_FAULT": f"{fault} {mark}"}
        with open(folder / "stdout", "wb") as output:
            result = subprocess.run(
                [args.jitawk, *jobs, *scenario.arguments],
                cwd=folder,
                env={**os.environ, "LC_ALL": "C", "XDG_CACHE_HOME": top, **injection},
                input=scenario.stdin,
                stdout=output,
                stderr=subprocess.PIPE,
                timeout=120,
            )
        files = {path.name: path.read_bytes() for path in folder.iterdir()}
        return Outcome(result.returncode, files, result.stderr, mark.exists())


def find_fault(scenario, right, outcome):
    if outcome.status == 0:
        return None if outcome.files == right.files else "wrong output, with status 0"
    if outcome.status < 0 or not outcome.message:
        return f"status {outcome.status}, with the message {outcome.message}"
    if any(outcome.files.get(name) not in (content, right.files[name]) for name, content in scenario.files.items()):
        return "an input file is damaged"
    return "a temporary file is left" if outcome.files.keys() - right.files.keys() else None


def strike_each_call(args, scenario, jobs):
    """Returns how many calls of each kind were made to fail, and how many of those runs went wrong."""
    right, counts = run(args, scenario, jobs, "none 0"), Counter()
    if right.status != 0 or right.message:
        sys.exit(f"{scenario.name} fails by itself: {right.message}")
    for kind in KINDS:
        for number in itertools.count(1):
            outcome = run(args, scenario, jobs, f"{kind} {number}")
            if fault := find_fault(scenario, right, outcome):
                print(f"FAIL {scenario.name}, {jobs[0]}, {kind} {number}: {fault}", flush=True)
                counts["failed"] += 1
            if not outcome.was_struck:
                break
            counts[kind] += 1
    return counts


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jitawk", type=lambda path: Path(path).resolve(), required=True)
    parser.add_argument("--library", type=lambda path: Path(path).resolve(), required=True, help="from inject.cpp")
    args = parser.parse_args()
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        pairs = itertools.product(SCENARIOS, JOBS)
        counts = sum(pool.map(lambda pair: strike_each_call(args, *pair), pairs), Counter())
    print("Failures injected:", ", ".join(f"{kind} {counts[kind]}" for kind in KINDS))
    print(f"{sum(counts[kind] for kind in KINDS) - counts['failed']} passed, {counts['failed']} failed")
    return 0 if all(counts[kind] for kind in KINDS) and not counts["failed"] else 1


if __name__ == "__main__":
    sys.exit(main())
