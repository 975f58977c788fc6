"""The benchmark programs that can run in parts give the serial output on a cluster."""

import collections
import csv
import gzip
import itertools
import json
import math
import subprocess
from pathlib import Path

import jitawk
import pytest
from benchlib.make_data import make_data
from benchlib.workload import Workload

import jitawk_spark

BENCHMARKS = Path(__file__).resolve().parents[2] / "scripts/benchmarks"
FORMATS = {"plain": [], "csv": ["--csv"], "jsonl": ["--jsonl"], "compressed": []}
CUTS = [2, 7, 19]


def runs_in_parts(workload):
    is_classic = workload.group in ("fields", "regex", "tables")
    return is_classic and "It can run in parts" in jitawk.call(["--explain", "-f", str(workload.program)]).stdout


def pytest_generate_tests(metafunc):
    programs = sorted([*BENCHMARKS.glob("*.awk"), *BENCHMARKS.glob("wider/*.awk")])
    workloads = list(filter(runs_in_parts, map(Workload.from_header, programs)))
    assert len(workloads) >= 32
    ways = list(itertools.product(FORMATS, CUTS))
    if metafunc.config.getoption("every"):
        cases = [(workload, *way) for workload in workloads for way in ways]
    else:
        cases = [(workload, *way) for workload, way in zip(workloads, itertools.cycle(ways))]
    metafunc.parametrize("workload, form, cut", cases, ids=[f"{one.name}-{form}-{cut}" for one, form, cut in cases])


@pytest.fixture(scope="session")
def data(tmp_path_factory):
    folder = tmp_path_factory.mktemp("data")
    make_data(folder, 0.004)
    return folder


def convert(source, form, cut, folder):
    """Compressed text cannot be cut, so it becomes many files."""
    lines = source.read_text().splitlines()
    rows = [line.split("\t" if "\t" in line else " ") for line in lines]
    target = folder / source.name
    if form == "csv":
        with target.open("w", newline="") as file:
            csv.writer(file).writerows(rows)
    elif form == "jsonl":
        target.write_text("".join(json.dumps(dict(enumerate(row))) + "\n" for row in rows))
    elif form == "compressed":
        step = len(lines) if source.name == "customers.tsv" else 4 * math.ceil(len(lines) / cut / 4)
        texts = ("".join(f"{line}\n" for line in lines[start : start + step]) for start in range(0, len(lines), step))
        return [compress(text.encode(), f"{target}{number}", number % 2) for number, text in enumerate(texts)]
    return [str(source if form == "plain" else target)]


def compress(text, stem, is_zstd):
    path = Path(stem + (".zst" if is_zstd else ".gz"))
    path.write_bytes(subprocess.check_output(["zstd"], input=text) if is_zstd else gzip.compress(text, 1))
    return str(path)


def exactly_rounded(name, table):
    """What the programs with fractional sums must print, or None."""
    rows = [line.split("\t") for line in table.read_text().splitlines()]
    if name == "sum":
        return f"{math.fsum(float(row[4]) * float(row[5]) for row in rows):.17g}\n".encode()
    groups = collections.defaultdict(lambda: collections.defaultdict(list))
    if name == "group_by":
        for row in rows:
            groups[""][row[2]].append(float(row[5]))
        return "".join(f"{key} {len(all)} {math.fsum(all):.17g}\n" for key, all in groups[""].items()).encode()
    if name == "nested_totals":
        for row in rows:
            groups[row[3]][row[6][:7]].append(float(row[4]) * float(row[5]))
        cells = ((region, month, all) for region, months in groups.items() for month, all in months.items())
        return "".join(f"{region} {month} {math.fsum(all):.2f}\n" for region, month, all in cells).encode()
    return None


def test_program(spark, serial, data, tmp_path, workload, form, cut):
    paths = [path for name in workload.inputs for path in convert(data / name, form, cut, tmp_path)]
    arguments = [*FORMATS[form], "-f", str(workload.program)]
    expected = exactly_rounded(workload.name, data / "orders.tsv") or serial(arguments, paths)
    part_bytes = 1 if form == "compressed" else Path(paths[-1]).stat().st_size // cut + 1
    assert jitawk_spark.run(spark, arguments, paths, part_bytes=part_bytes) == expected
