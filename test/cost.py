#!/usr/bin/env python3
"""Checks, with no clock, that ten times the input costs each benchmark program at most fifteen times as much.

The cost is the bytes that a checked build copies, scans and allocates. Each program is also run with additions that
change no result, but take from the analysis something that a fast path might lean on.
"""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path += [str(HERE / "differential"), str(HERE.parent / "scripts")]
from benchlib import cliffs  # noqa: E402
from benchlib.make_data import make_data  # noqa: E402
from benchlib.workload import Workload  # noqa: E402
from seeds import make_parser, on_every_cpu  # noqa: E402

MOST_GROWTH = 15
# For the smaller input: the scale of the benchmark's own files, and the size of those for the cliffs.
SCALE, CLIFF_SIZE = 0.0003, 2000
# Chunks are so small that workers start on the smaller input too. Otherwise the two runs would not do the same work.
ONE_JOB, TWO_JOBS = ["--jobs=1"], ["--jobs=2", "--chunk-size=256"]


def variants(scalars):
    """Yields a name, the options, and a text to put before the program."""
    typed = "".join(f"typeof({name}); " for name in scalars)
    compared = "".join(f"if ({name} == harmless_()) exit 9; " for name in scalars)
    measured = "".join(f"length({name}); " for name in scalars)
    function = 'function harmless_() { return "harmless" }\n'
    yield "as it is", ONE_JOB, ""
    yield "typeof", ONE_JOB, f"END {{ {typed}}}"
    yield "an indirect call", ONE_JOB, function + 'BEGIN { name_ = "harmless_"; @name_() }'
    yield "a call in a condition", ONE_JOB, function + f"{{ {compared}}}"
    yield "a read in END", TWO_JOBS, f"END {{ {measured}}}"


def find_scalars(jitawk, workload):
    listing = subprocess.run([jitawk, "--emit=ir", "-f", workload.program], capture_output=True, text=True, check=True)
    return [name for name, kind in re.findall(r"^global @(\w+): (.*)", listing.stdout, re.M) if kind != "array"]


def measure(command, workload, data):
    files = [data / name for name in workload.inputs if not name.startswith("|")]
    piped = b"".join((data / name[1:]).read_bytes() for name in workload.inputs if name.startswith("|"))
    with tempfile.TemporaryDirectory() as folder:
        result = subprocess.run(
            [*command, *workload.options, "-f", workload.program, *files],
            cwd=folder,
            env={**os.environ, "LC_ALL": "C.UTF-8"},
            input=piped,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
        )
    figures = re.search(rb"bytes of work +(\d+) copied, (\d+) scanned, (\d+) allocated", result.stderr)
    if result.returncode != 0 or not figures:
        raise RuntimeError(f"{command} {workload.name}: it failed, or is no checked build: {result.stderr[-500:]}")
    return sum(map(int, figures.groups()))


def check(job):
    """Returns each variant's growth and description."""
    jitawk, workload, folders = job
    rows = []
    for name, options, addition in variants(find_scalars(jitawk, workload)):
        command = [jitawk, "--engine=interp", "--stats", *options, "-e", addition]
        small, large = (measure(command, workload, folder) for folder in folders)
        rows.append((large / small, f"{workload.name}, {name}: {small} bytes, then {large}"))
    return rows


def write_inputs(folder, factor):
    make_data(folder / "usual", SCALE * factor)
    return {"usual": folder / "usual", "cliffs": cliffs.ensure_inputs(folder / "usual", CLIFF_SIZE * factor)}


def main():
    parser = make_parser(__doc__)
    parser.add_argument("only", nargs="*", help="the programs' names")
    args = parser.parse_args()
    workloads = map(Workload.from_header, sorted((HERE.parent / "scripts/benchmarks").rglob("*.awk")))
    workloads = [one for one in workloads if one.inputs and one.name in (args.only or [one.name])]
    with tempfile.TemporaryDirectory() as name:
        sizes = [write_inputs(Path(name, str(factor)), factor) for factor in (1, 10)]
        kinds = ["cliffs" if one.group == "cliffs" else "usual" for one in workloads]
        jobs = [(args.jitawk, one, [size[kind] for size in sizes]) for one, kind in zip(workloads, kinds)]
        rows = sorted((row for rows in on_every_cpu(check, jobs) for row in rows), reverse=True)
    failed = sum(growth > MOST_GROWTH for growth, _ in rows)
    for growth, description in rows[: failed + 3]:
        print(f"{'FAIL' if growth > MOST_GROWTH else 'most'} {growth:.1f}x {description}")
    print(f"{len(rows) - failed} passed, {failed} failed")
    return 1 if failed or not rows else 0


if __name__ == "__main__":
    sys.exit(main())
