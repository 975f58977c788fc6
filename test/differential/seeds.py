"""What the differential tests share: their common options, and checking many seeds at once."""

import argparse
import os
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path


def make_parser(description):
    parser = argparse.ArgumentParser(description=description)
    default = Path(__file__).resolve().parents[2] / "build/jitawk"
    parser.add_argument("--jitawk", type=os.path.abspath, default=str(default))
    return parser


def make_range_parser(description, count):
    parser = make_parser(description)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=count, help="of seeds")
    return parser


def seeds_of(args):
    return range(args.first, args.first + args.count)


def on_every_cpu(check, trials):
    with ProcessPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        yield from pool.map(check, trials)


def report_failures(check, trials):
    """Prints what `check` says of each trial that fails, and returns the exit status."""
    failed = 0
    for report in filter(None, on_every_cpu(check, trials)):
        failed += 1
        print(report, flush=True)
    print(f"{len(trials) - failed} passed, {failed} failed")
    return 1 if failed else 0
