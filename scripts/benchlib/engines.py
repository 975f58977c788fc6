"""jitawk beside DuckDB, ClickHouse and Polars, on millions of rows and keys."""

import math
import os
import shlex
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

from .modes import Bench, WrongOutput, label, print_heading, print_row
from .query import ENGINES
from .rivals import SCRIPTS, TOOLS, from_pypi

# DuckDB writes the input. Its hash of a row's number stands in for chance, so the files are always the same.
TABLES = {
    "readings.txt": """
        select left(md5((hash(range) % 400)::text), 4 + (hash(range) % 400 % 12)::int),
               printf('%.1f', (hash(range, 1) % 500 + hash(range, 2) % 500)::int / 10 - 35)
        from range(40_000_000)""",
    "payments.txt": """
        select 'user-' || (1_000_000_000 + hash(range) % 5_000_000 * 1009),
               printf('%.2f', exp(hash(range, 1) % 60_000 / 10_000))
        from range(20_000_000)""",
}


@dataclass(frozen=True)
class Query:
    table: str
    awk: str
    sql: str  # The table is `input`, with a `name` and an `amount`.


QUERIES = {
    "stations": Query(
        "readings.txt",
        """{ if (!($1 in count) || $2 < least[$1]) least[$1] = $2
             if (!($1 in count) || $2 > most[$1]) most[$1] = $2
             total[$1] += $2; count[$1]++ }
           END { for (name in count) { ranges += most[name] - least[name]; means += total[name] / count[name] }
                 print ranges, means }""",
        """select sum(most - least), sum(mean)
           from (select min(amount) least, max(amount) most, avg(amount) mean from input group by name) as each_name""",
    ),
    "sum_by_key": Query(
        "payments.txt",
        """{ total[$1] += $2; count[$1]++ }
           END { for (name in count) means += total[name] / count[name]; print length(count), means }""",
        "select count(*), sum(mean) from (select avg(amount) mean from input group by name) as each_name",
    ),
    "maximum_by_key": Query(
        "payments.txt",
        """function larger(one, other) { return one > other ? one : other }
           { most[$1] = larger(most[$1], $2) }
           END { for (name in most) total += most[name]; print total }""",
        "select sum(most) from (select max(amount) most from input group by name) as each_name",
    ),
    "distinct": Query(
        "payments.txt", "!seen[$1]++ { names++ } END { print names }", "select count(distinct name) from input"
    ),
    "median": Query(
        "payments.txt",
        """{ amounts[NR] = $2 + 0 }
           END { asort(amounts); print (amounts[int((NR + 1) / 2)] + amounts[int(NR / 2) + 1]) / 2 }""",
        "select median(amount) from input",
    ),
}


@dataclass(frozen=True)
class Answer:
    seconds: float
    row: list[float]


def run_python(*arguments: str) -> str:
    path = os.pathsep.join([str(TOOLS), str(SCRIPTS)])
    return subprocess.check_output([sys.executable, *arguments], env={**os.environ, "PYTHONPATH": path}, text=True)


def prepare(data: Path) -> None:
    for engine in ENGINES.values():
        if not (TOOLS / engine.package).exists():
            subprocess.run(from_pypi(engine.package), stdout=sys.stderr, check=True)
    data.mkdir(parents=True, exist_ok=True)
    for name, rows in TABLES.items():
        if not (data / name).exists():
            draft = data / "draft"
            statement = f"copy ({rows}) to '{draft}' (header false, delimiter ';')"
            run_python("-c", "import duckdb, sys; duckdb.execute(sys.argv[1])", statement)
            draft.rename(data / name)


def ask_engine(engine: str, query: Query, data: Path) -> Answer:
    """Each query gets a process of its own, so that nothing is kept from the last."""
    output = run_python("-m", "benchlib.query", engine, query.sql, str(data / query.table))
    seconds, *row = map(float, output.split())
    return Answer(seconds, row)


def ask_awk(awk: str, query: Query, data: Path) -> Answer:
    command = [*shlex.split(awk), "-F;", "-vOFMT=%.17g", query.awk, str(data / query.table)]
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as cache:
        start = time.perf_counter()
        output = subprocess.check_output(command, env={**os.environ, "XDG_CACHE_HOME": cache})
        return Answer(time.perf_counter() - start, [float(number) for number in output.split()])


def agree(one: Answer, other: Answer) -> bool:
    """The engines add in other orders, so the last digits may differ."""
    return len(one.row) == len(other.row) and all(map(math.isclose, one.row, other.row))


def measure(bench: Bench, title: str, query: Query) -> float:
    """Prints one row, and returns the fastest engine's time over the first candidate's."""
    best: dict[str, float] = {}
    for _ in range(bench.rounds):
        answers = {awk: ask_awk(awk, query, bench.data) for awk in bench.candidates}
        answers |= {engine: ask_engine(engine, query, bench.data) for engine in ENGINES}
        for name, answer in answers.items():
            if not agree(answer, answers[bench.awk]):
                raise WrongOutput(f"{title}: {label(bench.awk)} and {label(name)} disagree")
            best[name] = min(answer.seconds, best.get(name, math.inf))
    ratio = min(best[engine] for engine in ENGINES) / best[bench.awk]
    print_row([title, *(f"{seconds:.2f}" for seconds in best.values()), f"{ratio:.1f}x"])
    return ratio


def report(bench: Bench) -> None:
    prepare(bench.data)
    print_heading("seconds", *map(label, bench.candidates), *ENGINES, "over the fastest")
    ratios = [measure(bench, title, query) for title, query in QUERIES.items()]
    print(f"\n- geometric mean **{geometric_mean(ratios):.1f}x**; lowest {min(ratios):.1f}x")
