"""jitawk beside frawk, DuckDB, ripgrep and Miller, each on the programs that it can express with the same output."""

import os
import re
import shlex
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import geometric_mean

from . import translations
from .modes import Bench, agreeing, label, print_heading, print_row
from .workload import Workload, run

SCRIPTS = Path(__file__).resolve().parents[1]
TOOLS = SCRIPTS.parent / "build/rivals"
DUCKDB = TOOLS / "duckdb_cli/duckdb"
FRAWK = TOOLS / "bin/frawk"


@dataclass(frozen=True)
class Rival:
    name: str
    executable: Path
    installation: list[str]
    arguments: Callable[[Workload], list[str] | None]  # None if it cannot express the program.

    def command(self, workload: Workload) -> str | None:
        arguments = self.arguments(workload)
        return None if arguments is None else shlex.join([str(self.executable), *arguments])

    def install(self) -> bool:
        try:
            if not self.executable.exists():
                subprocess.run(self.installation, stdout=sys.stderr, check=True)
            return True
        except (OSError, subprocess.CalledProcessError) as error:
            print(f"bench: leaving out {self.name}, which cannot be installed: {error}", file=sys.stderr)
            return False


def from_debian(package: str) -> list[str]:
    return ["bash", "-ec", 'source "$0"; require_packages "$1"', str(SCRIPTS / "common.sh"), package]


def from_pypi(package: str) -> list[str]:
    return [sys.executable, "-m", "pip", "install", f"--target={TOOLS}", package]


def by_name(arguments: dict[str, list[str]]) -> Callable[[Workload], list[str] | None]:
    return lambda workload: arguments.get(workload.name)


def frawk_arguments(workload: Workload) -> list[str]:
    if not workload.inputs:
        return []
    # Its grammar wants a semicolon after the body of a loop or an `if` that ends a block.
    program = TOOLS / workload.program.name
    program.write_text(re.sub(r"([^\s;{}]) }$", r"\1; }", workload.program.read_text(), flags=re.M))
    return [*workload.options, "-f", str(program), *(f"{{{number}}}" for number in range(len(workload.inputs)))]


def duckdb_arguments(workload: Workload) -> list[str] | None:
    if workload.name not in translations.SQL:
        return None
    # It counts the machine's CPUs, and not those that it may use.
    threads = f"set threads = {len(os.sched_getaffinity(0))};"
    output = "to '/dev/stdout' (header false, quote '', escape '', delimiter '\t')"
    return ["-c", f"{threads} copy ({translations.SQL[workload.name]}) {output}"]


RIVALS = [
    Rival(
        "frawk",
        FRAWK,
        # Without its default features it compiles with Cranelift, and needs neither LLVM 12 nor a nightly Rust.
        # Built by Rust 1.95 in several units, it panics on any program that reads input.
        ["cargo", "install", "frawk", "--locked", f"--root={TOOLS}", "--no-default-features"]
        + ["--features=use_jemalloc,allow_avx2", "--config=profile.release.codegen-units=1"]
        # Otherwise each of its vector instructions is a call.
        + ['--config=build.rustflags=["-Ctarget-cpu=native"]'],
        frawk_arguments,
    ),
    Rival("DuckDB", DUCKDB, from_pypi("duckdb-cli"), duckdb_arguments),
    Rival("ripgrep", Path("/usr/bin/rg"), from_debian("ripgrep"), by_name(translations.RIPGREP)),
    Rival("Miller", Path("/usr/bin/mlr"), from_debian("miller"), by_name(translations.MILLER)),
]


def measure(bench: Bench, workload: Workload, rivals: list[Rival]) -> dict[str, float]:
    """Prints one row, and returns each agreeing rival's time over the candidate's."""
    expected = agreeing(replace(bench, variants=[], peers=bench.peers[-1:]), workload)[bench.awk].digest
    cells = {rival.name: "" for rival in rivals}
    commands = {}
    for rival in rivals:
        if command := rival.command(workload):
            digest = run(command, workload, bench.data, check=True).digest
            if digest == expected:
                commands[rival.name] = command
            else:
                cells[rival.name] = "differs" if digest else "fails"
    peers = list(commands.values())
    times = replace(bench, peers=peers).best_times([bench.awk, *peers], workload)
    cells |= {name: f"{times[command]:.3f}" for name, command in commands.items()}
    print_row([workload.name, f"{times[bench.awk]:.3f}", *cells.values()])
    return {name: times[command] / times[bench.awk] for name, command in commands.items()}


def report(bench: Bench) -> None:
    rivals = [rival for rival in RIVALS if rival.install()]
    print_heading("seconds", label(bench.awk), *(rival.name for rival in rivals))
    rows = {workload.name: measure(bench, workload, rivals) for workload in bench.workloads}
    print()
    for rival in rivals:
        if ratios := {program: row[rival.name] for program, row in rows.items() if rival.name in row}:
            closest = min(ratios, key=ratios.__getitem__)
            print(
                f"- {rival.name}, on {len(ratios)} programs: {geometric_mean(ratios.values()):.1f}x the time;"
                f" least on {closest}, {ratios[closest]:.2f}x"
            )
