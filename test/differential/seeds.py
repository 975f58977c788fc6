"""What the differential tests share: their common options, and checking many seeds at once."""

import argparse
import collections
import json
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


def take_statistics(errors):
    """Splits what a run with --stats=json wrote to standard error: its messages, and whether any worker ran."""
    messages, start, figures = errors.rpartition(b'{"seconds"')
    return (messages, json.loads(start + figures.splitlines()[0])["parallel_records"] > 0) if start else (errors, False)


def report_agreement(check, trials, least_shares):
    """`check` returns the ways in which a trial agreed, and a report if it failed. Some ways must be common enough."""
    counts = collections.Counter()
    for ways, report in on_every_cpu(check, trials):
        counts.update(["FAILED"] if report else ways)
        if report:
            print(report, flush=True)
    print(f"of {len(trials)}: " + "; ".join(f"{way}: {count}" for way, count in counts.most_common()))
    too_rare = [way for way, share in least_shares.items() if counts[way] < share * len(trials)]
    for way in too_rare:
        print(f"too few trials count for '{way}'")
    return 1 if counts["FAILED"] or too_rare else 0
