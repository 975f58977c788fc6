"""Input as pipelines keep it, and programs whose state is more than a sum: one CPU beside all of them."""

import json
import os
import shlex
import subprocess
import tempfile
import time
from pathlib import Path

from .make_data import COMPLETE
from .modes import Bench, WrongOutput, ensure_data, print_heading, print_row
from .rivals import from_debian

SUM = ["-F", "\t", "{ sum += $6 } END { print sum }"]
# The arguments; the last is a pattern for the input.
CASES = {
    "one file": [*SUM, "orders.tsv"],
    "800 files": [*SUM, "parts/x*"],
    "CSV with CRLF": ["--csv", SUM[2], "crlf.csv"],
    "`.gz`": [*SUM, "orders.gz"],
    "16 `.gz` files": [*SUM, "packed/x*"],
    "bgzip": [*SUM, "orders.bgz"],
    "JSON Lines": [
        "--jsonl",
        '@"level" != "info" { n[@"service"]++; ms[@"service"] += @"ms" } END { for (k in n) print k, n[k], ms[k] }',
        "events.jsonl",
    ],
    "arrays of arrays": [
        "-F",
        "\t",
        '{ t[$4][substr($7, 1, 7)] += $5 * $6 } END { print t["north"]["2026-01"] }',
        "orders.tsv",
    ],
    "a maximum and its row": [
        "-F",
        "\t",
        "{ d = sqrt($9 ^ 2 + $10 ^ 2) } d > far { far = d; id = $1 } END { print id }",
        "orders.tsv",
    ],
    "the same per key": [
        "-F",
        "\t",
        "$6 > top[$3] { top[$3] = $6; id[$3] = $1 } END { for (k in id) print id[k] }",
        "orders.tsv",
    ],
    "`!seen[$2]++`": ["-F", "\t", "!seen[$2]++", "orders.tsv"],
    "`!(k in first)`": ["!($1 in first) { first[$1] = NR } END { for (k in first) print k, first[k] }", "access.log"],
    "`mktime`": ["-F", '"', '{ stamp = $4; gsub(/[-T:Z]/, " ", stamp); print mktime(stamp), $8 }', "events.jsonl"],
    "`strftime`": ["-F", "\t", '{ print strftime("%F %T", $1 * 1000) }', "orders.tsv"],
    "FASTQ by `getline`": [
        "{ name = $0; getline bases; getline; getline scores }"
        'bases !~ /NN/ { print name "\\n" bases "\\n+\\n" scores }',
        "reads.fastq",
    ],
    "sum by customer": ["-F", "\t", "{ total[$2] += $6 } END { for (k in total) print k, total[k] }", "orders.tsv"],
    "word_frequency": ["-f", str(Path(__file__).resolve().parents[1] / "benchmarks/word_frequency.awk"), "prose.txt"],
}
PREPARATION = """
mkdir -p parts packed
split -n l/800 orders.tsv parts/x
split -n l/16 --filter='gzip > $FILE.gz' orders.tsv packed/x
gzip < orders.tsv > orders.gz
bgzip < orders.tsv > orders.bgz
sed 's/$/\\r/' orders.csv > crlf.csv
"""


def measure(bench: Bench, title: str, cache: Path) -> None:
    *words, pattern = CASES[title]
    arguments = [*words, *sorted(str(path) for path in bench.data.glob(pattern))]
    awk = [*shlex.split(bench.awk), *([] if bench.is_warm else ["--no-cache"])]
    commands = [["taskset", "-c", str(max(os.sched_getaffinity(0))), *awk], awk]
    environment = {**os.environ, "XDG_CACHE_HOME": str(cache)}

    def check(command: list[str]) -> bytes:
        return subprocess.run([*command, *arguments], env=environment, capture_output=True, check=True).stdout

    def seconds(command: list[str]) -> float:
        start = time.perf_counter()
        subprocess.run([*command, *arguments], env=environment, stdout=subprocess.DEVNULL, check=True)
        return time.perf_counter() - start

    if len({check([*command, "--fill-cache"]) for command in commands}) > 1:
        raise WrongOutput(f"{title}: one CPU and several disagree")
    rounds = [[seconds(command) for command in commands] for _ in range(bench.rounds)]
    one, every = (min(times[index] for times in rounds) for index in (0, 1))
    timed = subprocess.run(
        [*awk, "--stats=json", *arguments], env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
    )
    stats = json.loads(timed.stderr)
    share = stats["ordered_share"]
    workers = stats["parallel_records"] / stats["records"]
    print_row([title, f"{one:.3f}", f"{every:.3f}", f"{one / every:.2f}x", f"{workers:.0%}", f"{share:.1%}"])


def report(bench: Bench) -> None:
    subprocess.run(from_debian("tabix"), check=True)
    ensure_data(bench.data)
    if not (marker := bench.data / f"{COMPLETE}-pipelines").exists():
        subprocess.run(["sh", "-ec", PREPARATION], cwd=bench.data, check=True)
        marker.touch()
    print_heading("Workload", "One CPU (s)", "Every CPU (s)", "Gain", "Records on workers", "Ordered share")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as cache:
        for title in CASES:
            measure(bench, title, Path(cache))
