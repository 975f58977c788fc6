#!/usr/bin/env python3
"""Runs the program tests on one engine, or on gawk to check the expectations themselves."""

import argparse
import functools
import os
import random
import re
import shlex
import signal
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from cache import STATES, damage
from cases import raw, read_cases

HERE = Path(__file__).resolve().parent
TIME_LIMIT = 120
# One call of awk, with nothing that a shell would expand or redirect.
PLAIN_CALL = re.compile(r"awk (?:'[^']*'|[-\w ./=:,+])*\n?", re.ASCII)


def launcher(args):
    """The command that `awk` stands for in the tests."""
    if args.gawk:
        return ["gawk"]
    if args.native:
        script = [sys.executable, "-IS", str(HERE / "as_native.py")]
        return [*script, args.emulator, str(args.jitawk), *shlex.split(args.options)]
    if args.formatted:
        return [sys.executable, "-IS", str(HERE / "as_formatted.py"), str(args.jitawk)]
    jitawk = [*args.emulator.split(), str(args.jitawk)]
    return [*jitawk, *shlex.split(args.options), *(["--fill-cache"] if args.cache else [])]


@functools.cache
def list_optimisations(jitawk):
    refusal = subprocess.run([jitawk, "--disable=?"], capture_output=True, text=True).stderr
    return re.search("the valid ones are: all, (.*)", refusal)[1].split(", ")


def drawn_options(case, args):
    """Under --disable, each case has its own subset of the optimisations, and its own points for changing engine."""
    if args.disable is None:
        return []
    choice = random.Random(f"{args.disable} {case.name}")
    names = list_optimisations(args.jitawk)
    names = ["all"] if args.disable == "all" else choice.sample(names, choice.randint(1, len(names) - 1))
    return [f"--switch-seed={choice.randrange(1000)}", f"--disable={','.join(names)}"]


def is_selected(case, args):
    if not all(word in case.name for word in args.only):
        return False
    if "command" in case.tags:
        return args.commands
    skipped = {"jitawk", "gawk-5.3"} if args.gawk else set(args.skip)
    return not args.commands and not case.tags & skipped


def command_for(case, awk):
    """Starts as few shells as it can: one takes longer than most cases do."""
    if PLAIN_CALL.fullmatch(case.script):
        words = re.findall(r"(?:'[^']*'|[^\s'])+", case.script, re.ASCII)[1:]
        return [*awk, *(raw(word.replace("'", "")) for word in words)]
    # The script in `tools` serves other programs that call awk.
    alias = f"alias awk={shlex.quote(shlex.join(awk))}\n"
    return ["bash", "-O", "expand_aliases", "-c", raw(alias + case.script)]


def execute(case, awk, tools, folder, cache):
    for name, text in case.files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(raw(text))
    environment = {
        **os.environ,
        "PATH": ":".join(filter(None, [tools, os.environ["PATH"]])),
        "LC_ALL": case.locale,
        "TZ": "UTC",
        "XDG_CACHE_HOME": cache,
        "PROJECT": str(HERE.parent),
    }
    pipe = subprocess.PIPE
    with subprocess.Popen(
        command_for(case, awk),
        cwd=folder,
        env=environment,
        stdin=pipe,
        stdout=pipe,
        stderr=pipe,
        start_new_session=True,
    ) as child:
        try:
            stdout, stderr = child.communicate(raw(case.stdin), TIME_LIMIT)
        except subprocess.TimeoutExpired:
            os.killpg(child.pid, signal.SIGKILL)
            return None, b"", "timed out"
    return child.returncode, stdout, stderr.decode(errors="replace")


def find_fault(case, status, stdout, stderr, is_gawk):
    wanted = case.gawk_status if is_gawk and case.gawk_status else case.status
    if status != wanted:
        return f"exit status {status}, expected {wanted}\n{stderr[:2000]}"
    if case.stdout is not None and stdout != raw(case.stdout):
        return f"printed:\n{stdout[:2000].decode(errors='replace')}\nexpected:\n{case.stdout[:2000]!s}\n{stderr[:2000]}"
    if is_gawk:
        return None  # Its messages are worded differently.
    if case.stderr_has is not None and not re.search(case.stderr_has, stderr):
        return f"standard error lacks /{case.stderr_has}/:\n{stderr[:2000]}"
    if re.search(case.stderr_lacks or "Sanitizer", stderr):
        return f"unexpected on standard error:\n{stderr[:2000]}"
    return None


def run_case(case, tools, args):
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as cache:
        # Damage is found alike on every architecture, and compiling again is slow under an emulator.
        for state in STATES[: 1 if not args.cache else 2 if args.emulator else None]:
            if state == "damaged":
                damage(Path(cache), case.name)
            with tempfile.TemporaryDirectory() as folder:
                result = execute(case, [*launcher(args), *drawn_options(case, args)], tools, Path(folder), cache)
                if fault := find_fault(case, *result, args.gawk):
                    return f"with a {state} cache, {fault}" if args.cache else fault
    return None


def write_wrapper(path, command):
    path.write_text(f'#!/bin/sh\nexec {shlex.join(command)} "$@"\n')
    path.chmod(0o755)


def make_tools(folder, args):
    write_wrapper(folder / "awk", launcher(args))
    if args.emulator and not args.native:
        write_wrapper(folder / "jitawk", [*args.emulator.split(), str(args.jitawk)])
    else:
        (folder / "jitawk").symlink_to(args.jitawk)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("only", nargs="*", help="run only the cases whose names contain these words")
    parser.add_argument("--jitawk", type=lambda path: Path(path).resolve(), default=HERE.parent / "build/jitawk")
    parser.add_argument("--options", default="", help="options for every run, as in --options=--engine=jit")
    parser.add_argument("--native", action="store_true", help="compile each program, and run the executable")
    parser.add_argument("--formatted", action="store_true", help="first check what -o makes of each program")
    parser.add_argument("--cache", action="store_true", help="run each case with a cold, a warm and a damaged cache")
    parser.add_argument("--disable", metavar="all|SEED", help="turn off every optimisation, or a seeded subset")
    parser.add_argument("--gawk", action="store_true", help="run gawk instead")
    parser.add_argument("--commands", action="store_true", help="run the [command] cases, which choose their engine")
    parser.add_argument("--skip", action="append", default=[], metavar="TAG", help="leave out the cases with this tag")
    parser.add_argument("--emulator", default="", metavar="COMMAND", help="runs jitawk, or with --native its results")
    parser.add_argument("--one-in", type=int, default=1, metavar="N", help="run only every Nth case")
    args = parser.parse_args()
    cases = [
        case for case in read_cases(HERE / "programs") if is_selected(case, args) and not case.tags & set(args.skip)
    ][:: args.one_in]

    with tempfile.TemporaryDirectory() as tools:
        make_tools(Path(tools), args)

        def check(case):
            if fault := run_case(case, tools, args):
                title = " ".join([case.name, *drawn_options(case, args)])
                print(f"FAIL {title}: {fault}\n".encode(errors="replace").decode(), flush=True)
            return fault is None

        with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
            passed = sum(pool.map(check, cases))
    print(f"{passed} passed, {len(cases) - passed} failed")
    return 0 if cases and passed == len(cases) else 1


if __name__ == "__main__":
    sys.exit(main())
