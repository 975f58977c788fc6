"""Programs that meet a cache, a fixed-size table or a scan for each call, where a run could be much slower than usual.

In C and in UTF-8, none may be slower than gawk, much slower on two jobs than on one, or worse than linear.
gawk gets a tenth of the input, since it is quadratic on some of these.
"""

import os
import random
from collections.abc import Iterator
from pathlib import Path

from .modes import Bench, WrongOutput, label, print_heading, print_row
from .workload import Workload, run

LOCALES = ("C", "C.UTF-8")
# Marks a folder that has every input. It is renamed whenever they change.
COMPLETE = "complete-2"
MOST_OF_PEER = 1.0
MOST_OF_ONE_JOB = 1.15
# Ten times the size, with room for tables that outgrow a cache. A quadratic program takes a hundred times as long.
MOST_GROWTH = 20.0


def inputs(size: int) -> Iterator[tuple[str, str]]:
    """Each file's name and text. Both the records and what they look into grow with the size."""
    rng = random.Random(1)
    bases = "".join(rng.choices("ACGT", k=size))
    yield "reference.txt", f"{bases}\n{bases.replace('T', 'é')}\n"
    yield "numbers.txt", "".join(f"{i} {rng.randrange(1, size)}\n" for i in range(size))
    yield "sales.txt", "".join(f"customer{rng.randrange(size // 10)} {i % 97}\n" for i in range(2 * size))
    names = ["Zoë", "Łukasz", "Björk", "Renée", "Мария", "Ångström", "São", "山田"]
    yield "names.txt", "".join(" ".join(rng.choices(names, k=2)) + "\n" for _ in range(size))
    yield "paragraphs.txt", "".join(f"{i} é {bases[i:i + 200]}\n" for i in range(size // 10))
    yield "quoted.csv", f'1,"say ""é"" {bases}"\n' * 16
    yield "long_rows.txt", (" ".join(map(str, range(size // 20))) + "\n") * 20
    yield "wide.tsv", ("\t ".join(str(i % 100) for i in range(5000)) + "\n") * (size // 500)


def ensure_inputs(data: Path, size: int) -> Path:
    folder = data.with_name(f"{data.name}-cliffs-{size}")
    if not (folder / COMPLETE).exists():
        folder.mkdir(parents=True, exist_ok=True)
        for name, text in inputs(size):
            (folder / name).write_text(text, encoding="utf-8")
        (folder / COMPLETE).touch()
    return folder


def measure(bench: Bench, workload: Workload, small: Path, large: Path) -> bool:
    """Prints a row, and returns whether it is within the bounds."""
    one, two, peer = f"{bench.awk} --jobs=1", f"{bench.awk} --jobs=2", bench.peers[-1]
    digests = {awk: run(awk, workload, small, check=True).digest for awk in (one, two, peer)}
    # A peer may lack an option that the program needs.
    has_peer = digests[peer] is not None or not workload.options
    if digests[one] is None or digests[two] != digests[one] or (has_peer and digests[peer] != digests[one]):
        raise WrongOutput(f"{workload.name}: {label(bench.awk)} and {label(peer)} fail or disagree")
    times = bench.best_times([one, two], workload, large)
    tenths = bench.best_times([one, two], workload, small)
    of_peer = max(tenths.values()) / run(peer, workload, small).seconds if has_peer else 0
    of_one_job = times[two] / times[one]
    growth = max(times[awk] / tenths[awk] for awk in times)
    is_within = of_peer <= MOST_OF_PEER and of_one_job <= MOST_OF_ONE_JOB and growth <= MOST_GROWTH
    ratios = [f"{of_peer:.2f}" if has_peer else "-", f"{of_one_job:.2f}", f"{growth:.1f}"]
    verdict = "" if is_within else "CLIFF"
    print_row([workload.name, os.environ["LC_ALL"], f"{times[one]:.3f}", *ratios, verdict])
    return is_within


def report(bench: Bench) -> bool:
    """Returns whether every program is within the bounds."""
    small, large = (ensure_inputs(bench.data, size) for size in (300_000, 3_000_000))
    print_heading("program", "locale", "one job (s)", f"of {label(bench.peers[-1])}", "two jobs", "grows", "")
    results = []
    for workload in bench.workloads:
        for locale in LOCALES:
            os.environ["LC_ALL"] = locale
            results.append(measure(bench, workload, small, large))
    print(f"\n{sum(results)} of {len(results)} are within the bounds.")
    return all(results)
