#!/usr/bin/env python3
"""Runs the program tests on forty copies of their input, and compares threads with one job.

As the cases are written, most have too few records for workers, which take neither the first nor the last. Only cases
that do nothing but pipe text into awk can be stretched like this.
"""

import argparse
import dataclasses
import os
import re
import shlex
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from cases import read_cases
from run_programs import HERE, execute

COPIES = 40
LEAST_WITH_WORKERS = 150
WORDS = r"""(?:'[^']*'|"[^"$`]*"|[-\w ./=:,+%])*"""
PIPES_INTO_AWK = re.compile(rf"(?:(?:(?:echo|printf) {WORDS}\|\s+)?awk {WORDS}(?:\n|; |$))+")
STATISTICS = re.compile(r'\{"seconds": .*"parallel_records": (\d+).*\n')
REPEAT_STANDARD_INPUT = f'cd "$XDG_CACHE_HOME"; cat > 1; cat {"1 " * COPIES} > all; cd "$OLDPWD"; "$@" < "$OLDPWD/all"'


def run(case, jitawk, options):
    """Returns the status and both outputs, and whether workers ran."""
    awk = ["sh", "-c", REPEAT_STANDARD_INPUT, "sh", str(jitawk), "--stats=json", *shlex.split(options)]
    with tempfile.TemporaryDirectory() as cache, tempfile.TemporaryDirectory() as folder:
        status, stdout, stderr = execute(case, awk, "", Path(folder), cache)
    return (status, stdout, STATISTICS.sub("", stderr)), any(map(int, STATISTICS.findall(stderr)))


def compare(case, args):
    files = {name: text if name.endswith(".awk") else text * COPIES for name, text in case.files.items()}
    case = dataclasses.replace(case, files=files)
    serial, _ = run(case, args.jitawk, "--jobs=1")
    threaded, has_workers = run(case, args.jitawk, args.options)
    if threaded != serial:
        print(f"FAIL {case.name}: one job gives\n{serial!r:.2000}\nbut threads give\n{threaded!r:.2000}\n", flush=True)
    return threaded == serial, has_workers


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jitawk", type=lambda path: Path(path).resolve(), default=HERE.parent / "build/jitawk")
    parser.add_argument("--options", default="--jobs=3 --chunk-size=8")
    args = parser.parse_args()
    cases = [case for case in read_cases(HERE / "programs") if not case.tags & {"command", "limits", "doubling"}]
    cases = [case for case in cases if PIPES_INTO_AWK.fullmatch(case.script)]
    cases = [case for case in cases if case.stdin or case.files or not case.script.startswith("awk")]
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        agreed, with_workers = map(sum, zip(*pool.map(lambda case: compare(case, args), cases)))
    print(f"{agreed} passed, {len(cases) - agreed} failed; workers ran in {with_workers}")
    return 0 if agreed == len(cases) and with_workers >= LEAST_WITH_WORKERS else 1


if __name__ == "__main__":
    sys.exit(main())
