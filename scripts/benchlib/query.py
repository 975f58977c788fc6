"""Runs one query on a data engine, and prints its seconds and then its row: `query.py ENGINE SQL FILE`.

The engine's start-up is not timed, and it is told the columns' types.
"""

import os
import sys
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from importlib import import_module
from types import ModuleType

# The engines count the machine's CPUs, and not those that they may use.
THREADS = len(os.sched_getaffinity(0))
ReadyQuery = Callable[[], Iterable[str | float]]


@dataclass(frozen=True)
class Engine:
    package: str
    start: Callable[[ModuleType, str, str], ReadyQuery]


def start_duckdb(duckdb: ModuleType, sql: str, file: str) -> ReadyQuery:
    columns = "columns = {name: 'text', amount: 'double'}"
    duckdb.execute(f"set threads = {THREADS}; set enable_progress_bar = false")
    duckdb.execute(f"create view input as from read_csv('{file}', sep = ';', auto_detect = false, {columns})")
    return lambda: list(duckdb.execute(sql).fetchone())


def start_clickhouse(chdb: ModuleType, sql: str, file: str) -> ReadyQuery:
    session = chdb.connect()
    session.query(f"set format_csv_delimiter = ';', max_threads = {THREADS}, max_parsing_threads = {THREADS}")
    session.query(f"create view input as select * from file('{file}', CSV, 'name String, amount Float64')")
    # Its own median is an estimate.
    return lambda: str(session.query(sql.replace("median", "quantileExactInclusive"), "TSV")).split()


def start_polars(polars: ModuleType, sql: str, file: str) -> ReadyQuery:
    schema = {"name": polars.String, "amount": polars.Float64}
    context = polars.SQLContext(input=polars.scan_csv(file, has_header=False, separator=";", schema=schema))
    return lambda: list(context.execute(sql).collect(engine="streaming").row(0))


ENGINES = {
    "DuckDB": Engine("duckdb", start_duckdb),
    "ClickHouse": Engine("chdb", start_clickhouse),
    "Polars": Engine("polars", start_polars),
}


def main(name: str, sql: str, file: str) -> None:
    os.environ["POLARS_MAX_THREADS"] = str(THREADS)
    query = ENGINES[name].start(import_module(ENGINES[name].package), sql, file)
    start = time.perf_counter()
    row = query()
    print(time.perf_counter() - start, *row)


if __name__ == "__main__":
    main(*sys.argv[1:])
