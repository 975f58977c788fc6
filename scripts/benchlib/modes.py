"""The measurements. Each prints a Markdown table as it goes."""

import json
import os
import shlex
import subprocess
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

from .make_data import COMPLETE, make_data
from .workload import Run, Workload, best_times, run


@dataclass(frozen=True)
class Bench:
    awk: str
    variants: list[str]  # More candidates, for the modes that compare.
    peers: list[str]
    workloads: list[Workload]
    data: Path
    rounds: int
    is_warm: bool

    @property
    def candidates(self) -> list[str]:
        return [self.awk, *self.variants]

    def best_times(self, awks: list[str], workload: Workload, data: Path | None = None) -> dict[str, float]:
        warm = [awk for awk in awks if awk not in self.peers] if self.is_warm else []
        return best_times(awks, workload, data or self.data, self.rounds, warm)


class WrongOutput(Exception):
    pass


def label(awk: str) -> str:
    program, *options = shlex.split(awk)
    return " ".join([Path(program).name, *options])


def print_row(cells: Iterable[str]) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def print_heading(*names: str) -> None:
    print_row(names)
    print_row(["---", *["--:"] * (len(names) - 1)])


def ensure_data(folder: Path, scale: float = 1) -> Path:
    if not (folder / COMPLETE).exists():
        make_data(folder, scale)
    return folder


def agreeing(bench: Bench, workload: Workload) -> dict[str, Run]:
    """The run of each awk whose output is the last peer's. Each candidate's must be."""
    runs = {awk: run(awk, workload, bench.data, check=True) for awk in [*bench.candidates, *bench.peers]}
    expected = runs[bench.peers[-1]].digest
    for awk in bench.candidates:
        if expected is None or runs[awk].digest != expected:
            raise WrongOutput(f"{workload.name}: {label(awk)} and {label(bench.peers[-1])} fail or disagree")
    return {awk: result for awk, result in runs.items() if result.digest == expected}


def summarise(bench: Bench, awk: str, ratios: dict[str, float]) -> None:
    groups = sorted({workload.group for workload in bench.workloads})
    means = (geometric_mean(ratios[w.name] for w in bench.workloads if w.group == group) for group in groups)
    details = ", ".join(f"{group} {mean:.1f}x" for group, mean in zip(groups, means))
    overall, lowest = geometric_mean(ratios.values()), min(ratios.values())
    print(f"- `{label(awk)}`: geometric mean **{overall:.1f}x** ({details}); lowest {lowest:.1f}x")


def compare(bench: Bench) -> dict[str, float]:
    """Returns the first candidate's speed-up over the fastest peer, for each program."""
    awks = [*bench.candidates, *bench.peers]
    print_heading("seconds", "group", *map(label, awks), "speed-up")
    ratios: dict[str, dict[str, float]] = {awk: {} for awk in bench.candidates}
    for workload in bench.workloads:
        times = bench.best_times(list(agreeing(bench, workload)), workload)
        for awk in bench.candidates:
            ratios[awk][workload.name] = min(times[peer] for peer in bench.peers if peer in times) / times[awk]
        cells = [f"{times[awk]:.3f}" if awk in times else "-" for awk in awks]
        print_row([workload.name, workload.group, *cells, f"{ratios[bench.awk][workload.name]:.1f}x"])
    print()
    for awk in bench.candidates:
        summarise(bench, awk, ratios[awk])
    return ratios[bench.awk]


def memory(bench: Bench) -> None:
    awks = [*bench.candidates, *bench.peers]
    print_heading("program", *(f"{label(awk)} (MB)" for awk in awks))
    for workload in bench.workloads:
        runs = agreeing(bench, workload)
        print_row([workload.name, *(f"{runs[awk].peak_bytes / 1e6:.0f}" if awk in runs else "-" for awk in awks)])


def large_program(lines: int) -> str:
    """Many five-line functions, of which one runs."""

    def function(n: int) -> str:
        return (
            f'function step{n}(x, list,    i) {{\n    for (i = 0; i < x; i++) list[i % {n + 1}] += length(x "{n}")\n'
            f"    if (x ~ /^{n}[a-z]+/) total{n} += x; else name = substr(x, 1, {n % 9})\n"
            f"    return x > {n} ? step{max(n - 1, 0)}(x - 1, list) : i\n}}\n"
        )

    count = lines // 5
    return "".join(map(function, range(count))) + f"BEGIN {{ print step{count - 1}(3, table) }}\n"


def startup(bench: Bench) -> None:
    awks = [*bench.candidates, *bench.peers]
    print_heading("mean of many runs", *(f"{label(awk)} (ms)" for awk in awks))
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "line").write_text("a b\n")
        Path(folder, "large.awk").write_text(large_program(5000))
        for title, arguments in ("`{ print $2 }` on one line", "'{ print $2 }' line"), (
            "a 5,000-line program",
            "-f large.awk",
        ):
            subprocess.run(
                [
                    "hyperfine",
                    "--shell=none",
                    "--warmup=50",
                    "--export-json=times.json",
                    *(f"{awk} {arguments}" for awk in awks),
                ],
                cwd=folder,
                check=True,
                capture_output=True,
            )
            results = json.loads(Path(folder, "times.json").read_text())["results"]
            print_row([title, *(f"{result['mean'] * 1000:.2f}" for result in results)])


def optimisations(awk: str) -> list[str]:
    """jitawk lists them when it is given an unknown one."""
    message = subprocess.run([*shlex.split(awk), "--disable=?"], capture_output=True, text=True).stderr
    return message.splitlines()[0].rpartition(": all, ")[2].split(", ")


def ablation(bench: Bench) -> None:
    variants = {name: f"{bench.awk} --disable={name}" for name in optimisations(bench.awk)}
    slowdowns: dict[str, dict[str, float]] = {name: {} for name in variants}
    for workload in bench.workloads:
        if len({run(awk, workload, bench.data, check=True).digest for awk in [bench.awk, *variants.values()]}) > 1:
            raise WrongOutput(f"{workload.name}: disabling an optimisation changes the output")
        times = bench.best_times([bench.awk, *variants.values()], workload)
        for name, awk in variants.items():
            slowdowns[name][workload.name] = times[awk] / times[bench.awk]
    print_heading("disabled", "time, geometric mean", "time, worst", "worst program")
    for name, ratios in slowdowns.items():
        worst = max(ratios, key=ratios.__getitem__)
        print_row([name, f"{geometric_mean(ratios.values()):.2f}x", f"{ratios[worst]:.2f}x", worst])


def scaling(bench: Bench) -> None:
    small = ensure_data(bench.data.with_name(bench.data.name + "-tenth"), 0.1)
    print_heading("program", "a tenth (s)", "all (s)", "time grows", "a tenth (MB)", "all (MB)")
    for workload in (workload for workload in bench.workloads if workload.inputs):
        times = [bench.best_times([bench.awk], workload, data)[bench.awk] for data in (small, bench.data)]
        peaks = [run(bench.awk, workload, data, check=True).peak_bytes for data in (small, bench.data)]
        print_row(
            [
                workload.name,
                *(f"{t:.3f}" for t in times),
                f"{times[1] / times[0]:.1f}x",
                *(f"{p / 1e6:.0f}" for p in peaks),
            ]
        )


def ordered_share(awk: str, workload: Workload, data: Path) -> float:
    command = workload.command(f"{awk} --no-cache --stats=json", [str(data / name) for name in workload.inputs])
    with tempfile.TemporaryDirectory() as folder:
        result = subprocess.run(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=True)
    return float(json.loads(result.stderr)["ordered_share"])


def threads(bench: Bench) -> None:
    awks = [f"{bench.awk} --jobs=1", bench.awk]
    print_heading("program", "one job (s)", "every CPU (s)", "gain", "ordered share")
    gains = []
    for workload in bench.workloads:
        if len({run(awk, workload, bench.data, check=True).digest for awk in awks}) > 1:
            raise WrongOutput(f"{workload.name}: one job and several disagree")
        one, every = bench.best_times(awks, workload).values()
        gains.append(one / every)
        share = ordered_share(bench.awk, workload, bench.data)
        print_row([workload.name, f"{one:.3f}", f"{every:.3f}", f"{gains[-1]:.2f}x", f"{share:.1%}"])
    print(f"\n- geometric mean **{geometric_mean(gains):.2f}x**; lowest {min(gains):.2f}x")


def absolute(awk: str) -> str:
    """Programs run in a scratch folder, so a relative path to an awk would not hold."""
    program, *options = shlex.split(awk)
    return shlex.join([os.path.abspath(program) if "/" in program else program, *options])
