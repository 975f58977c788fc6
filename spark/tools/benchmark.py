"""Times a sum by product in jitawk-spark and in Spark SQL, on one cluster of two workers, start-up included.

Run it with the Python of `scripts/test --spark`. TABLE is the orders.tsv that scripts/bench writes.
"""

import argparse
import math
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from cluster import DRIVER_SETTINGS, start_cluster

PROGRAM = Path(__file__).resolve().parents[2] / "scripts/benchmarks/group_by.awk"
QUERY = f"""
import sys
from pyspark.sql import SparkSession
spark = SparkSession.builder.master(sys.argv[1]).config(map={DRIVER_SETTINGS}).getOrCreate()
spark.conf.set("spark.sql.shuffle.partitions", 2)
columns = "id long, customer string, product string, region string, units int, price double"
spark.read.csv(sys.argv[2], columns, sep="\\t", quote="").createTempView("orders")
for row in spark.sql("select product, count(*), sum(price) from orders group by product").collect():
    print(*row)
"""


def time_command(command: list[str]) -> tuple[float, dict[str, tuple[int, float]]]:
    start = time.perf_counter()
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    seconds = time.perf_counter() - start
    return seconds, {key: (int(count), float(total)) for key, count, total in map(str.split, output.splitlines())}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", type=Path)
    parser.add_argument("--gigabytes", type=float, default=4)
    parser.add_argument("--runs", type=int, default=2, help="the best of this many is taken")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, start_cluster(Path(folder)) as cluster:
        data = Path(folder, "orders.tsv")
        with data.open("wb") as output:
            while output.tell() < args.gigabytes * 1e9:
                with args.table.open("rb") as table:
                    shutil.copyfileobj(table, output)
        ours = [str(Path(sys.executable).with_name("jitawk-spark")), "--master", cluster.url, "-f", str(PROGRAM)]
        commands = {
            "jitawk-spark": [*ours, str(data)],
            "Spark SQL": [sys.executable, "-c", QUERY, cluster.url, str(data)],
            "jitawk-spark on no input": [*ours, str(Path(folder, "empty"))],
        }
        Path(folder, "empty").touch()
        rounds = [{name: time_command(command) for name, command in commands.items()} for _ in range(args.runs)]
        totals, expected = rounds[0]["jitawk-spark"][1], rounds[0]["Spark SQL"][1]
        if totals.keys() != expected.keys() or any(
            count != expected[key][0] or not math.isclose(total, expected[key][1])
            for key, (count, total) in totals.items()
        ):
            sys.exit("benchmark: the results differ")
        print(f"| {data.stat().st_size / 1e9:.1f} GB | seconds |\n|---|--:|")
        for name in commands:
            print(f"| {name} | {min(results[name][0] for results in rounds):.1f} |")


if __name__ == "__main__":
    main()
