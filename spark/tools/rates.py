"""Measures what an estimate for a cluster needs: how fast one core makes and merges states, and their sizes.

It needs no Spark. TABLE is the orders.tsv that scripts/bench writes.
"""

import argparse
import subprocess
import tempfile
import time
from pathlib import Path

from jitawk_spark.compiler import compile_to
from jitawk_spark.job import FAN_IN

KEY_COLUMNS = {"product": 3, "customer": 2}
PROGRAM = "{ count[$KEY]++; total[$KEY] += $6 } END { print length(count), length(total) }"


def time_command(command: list[str | Path]) -> tuple[float, bytes]:
    start = time.perf_counter()
    output = subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout
    return time.perf_counter() - start, output


def measure(table: Path, column: int, folder: Path) -> list[str]:
    """Every part reads the whole table, so that each state has all the keys."""
    executable = folder / "program"
    compile_to(executable, ["-F\t", PROGRAM.replace("KEY", str(column))], is_static=True)
    states = [folder / f"state{number}" for number in range(1, FAN_IN + 1)]
    part_times = []
    for number, state in enumerate(states, 1):
        seconds, data = time_command([executable, f"--partial={number}/{FAN_IN}", table])
        part_times.append(seconds)
        state.write_bytes(data)
    merge_seconds = min(time_command([executable, "--merge=partial", *states])[0] for _ in range(3))
    keys = int(time_command([executable, "--merge", *states])[1].split()[0])
    return [
        f"{keys:,}",
        f"{table.stat().st_size / min(part_times) / 1e6:,.0f}",
        f"{states[0].stat().st_size / 1e3:,.0f}",
        f"{sum(state.stat().st_size for state in states) / merge_seconds / 1e6:,.0f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", type=Path)
    table = parser.parse_args().table
    print("| Count and sum by | Keys | A part reads (MB/s) | Its state (KB) | A merge reads (MB/s) |")
    print("|---|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        for name, column in KEY_COLUMNS.items():
            print("|", " | ".join([name, *measure(table, column, Path(folder))]), "|")


if __name__ == "__main__":
    main()
