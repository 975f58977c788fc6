"""How near jitawk comes to C++ that was written for one program and its input."""

import subprocess
import tempfile
from dataclasses import replace
from pathlib import Path
from statistics import geometric_mean

from .modes import Bench, agreeing, print_heading, print_row
from .workload import Workload

BENCHMARKS = Path(__file__).resolve().parents[1] / "benchmarks"
PROGRAMS = [
    *("count_words", "filter", "group_by", "literal", "select", "sum"),
    *("wider/collatz", "wider/gc_content", "wider/genotypes", "wider/queens"),
]


def report(bench: Bench) -> None:
    with tempfile.TemporaryDirectory() as folder:
        by_hand = str(Path(folder, "by_hand"))
        flags = ["-std=c++20", "-O2", "-march=native", "-ffp-contract=off"]
        subprocess.run(["clang++-19", *flags, BENCHMARKS / "by_hand.cpp", "-o", by_hand], check=True)
        bench = replace(bench, variants=[], peers=[by_hand])
        print_heading("seconds", "jitawk", "C++", "times as long")
        ratios = []
        for name in PROGRAMS:
            workload = Workload.from_header(BENCHMARKS / f"{name}.awk")
            ours, theirs = bench.best_times(list(agreeing(bench, workload)), workload).values()
            ratios.append(ours / theirs)
            print_row([workload.name, f"{ours:.3f}", f"{theirs:.3f}", f"{ratios[-1]:.2f}x"])
    print(f"\n- geometric mean **{geometric_mean(ratios):.2f}x**")
