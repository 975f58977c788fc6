"""A benchmark program with its input, and how to run and measure it."""

import contextlib
import fcntl
import hashlib
import os
import re
import shlex
import subprocess
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path


@dataclass(frozen=True)
class Workload:
    program: Path
    group: str
    inputs: list[str]  # A name that starts with | arrives through a pipe.
    pipe_cpus: frozenset[int] = frozenset()  # If there are any, the output goes to a pipe too, and the cats run there.

    @staticmethod
    def from_header(program: Path) -> "Workload":
        """The program's first line is `# GROUP: INPUT...`."""
        group, _, inputs = program.read_text().splitlines()[0].lstrip("# ").partition(":")
        return Workload(program, group, inputs.split())

    def between_pipes(self, cpus: frozenset[int]) -> "Workload":
        """Its last input comes through the pipe, unless the program looks at the files' names."""
        source = self.program.read_text()
        is_pipeable = self.inputs and not self.inputs[-1].startswith("|") and not re.search("ARGV|FILENAME", source)
        inputs = [*self.inputs[:-1], "|" + self.inputs[-1]] if is_pipeable else self.inputs
        return replace(self, inputs=inputs, pipe_cpus=cpus)

    @property
    def name(self) -> str:
        return self.program.stem

    @property
    def options(self) -> list[str]:
        """From a line `# options: OPTION...`."""
        lines = self.program.read_text().splitlines()
        return [word for line in lines if line.startswith("# options:") for word in line.split()[2:]]

    def command(self, awk: str, files: list[str]) -> list[str]:
        """A tool that is no awk has its own form of the program, with {0}, {1} for the files."""
        words = shlex.split(awk)
        if "{0}" not in awk:
            return [*words, *self.options, "-f", str(self.program), *files]
        return [re.sub(r"\{(\d)\}", lambda number: files[int(number[1])], word) for word in words]


@dataclass(frozen=True)
class Run:
    seconds: float
    peak_bytes: int
    digest: str | None  # None if the program failed.


def run(awk: str, workload: Workload, data: Path, check: bool = False, cache: Path | None = None) -> Run:
    """Times the whole process. With `check`, the output is kept and digested. Without `cache`, it has an empty one."""
    piped = [str(data / name[1:]) for name in workload.inputs if name.startswith("|")]
    files = [str(data / name) for name in workload.inputs if not name.startswith("|")]
    command = workload.command(awk, [*files, "-"] if files and piped and workload.pipe_cpus else files)
    cat = ["taskset", "--cpu-list", ",".join(map(str, workload.pipe_cpus)), "cat"] if workload.pipe_cpus else ["cat"]
    with tempfile.TemporaryDirectory() as folder, open(
        Path(folder, ".output") if check else os.devnull, "w+b"
    ) as output:
        # A child starts with its parent's peak memory, so small processes stand between.
        peak = Path(folder, ".peak")
        wrapper = ["time", "--format=%M", f"--output={peak}", "timeout", "300"] if check else []
        start = time.perf_counter()
        feeder = subprocess.Popen([*cat, *piped], stdout=subprocess.PIPE) if piped else None
        drain = subprocess.Popen(cat, stdin=subprocess.PIPE, stdout=output) if workload.pipe_cpus else None
        child = subprocess.Popen(
            [*wrapper, *command],
            cwd=folder,
            env={**os.environ, "XDG_CACHE_HOME": str(cache or folder)},
            stdin=feeder.stdout if feeder else subprocess.DEVNULL,
            stdout=drain.stdin if drain else output,
            stderr=subprocess.DEVNULL,
        )
        if feeder and feeder.stdout:
            feeder.stdout.close()
        status = child.wait()
        if drain:
            drain.communicate()
        seconds = time.perf_counter() - start
        if feeder:
            feeder.wait()
        if not check or status != 0:
            return Run(seconds, 0, None)
        output.seek(0)
        return Run(seconds, int(peak.read_text()) * 1024, digest(output.read(), workload))


def digest(output: bytes, workload: Workload) -> str:
    """awk leaves the order of `for (key in array)` open, so a program with one may print its lines in any order."""
    source = workload.program.read_text()
    is_unordered = any(" in " in clause.partition(")")[0] for clause in source.split("for (")[1:])
    return hashlib.sha256(b"\n".join(sorted(output.split(b"\n"))) if is_unordered else output).hexdigest()


def warm_up(awk: str, workload: Workload, data: Path, cache: Path) -> None:
    """Four runs, and then the end of any compiling that they left behind, which would share a CPU with the next."""
    for _ in range(4):
        run(awk, workload, data, cache=cache)
    for history in cache.glob("jitawk/*.history"):
        with contextlib.suppress(FileNotFoundError), history.open() as file:
            fcntl.flock(file, fcntl.LOCK_EX)


def best_times(
    awks: Sequence[str], workload: Workload, data: Path, rounds: int, warm: Sequence[str] = ()
) -> dict[str, float]:
    """The awks take turns, so that drift hits all alike. Those in `warm` keep their caches."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        caches = {awk: Path(folder, str(number)) for number, awk in enumerate(warm)}
        for awk, cache in caches.items():
            warm_up(awk, workload, data, cache)
        results = [
            {awk: run(awk, workload, data, cache=caches.get(awk)).seconds for awk in awks} for _ in range(rounds)
        ]
    return {awk: min(result[awk] for result in results) for awk in awks}
