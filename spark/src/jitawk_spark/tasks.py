"""What executors run. It is sent to them by value, so it imports nothing of this package."""

import contextlib
import json
import os
import struct
import subprocess
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from pyspark import Broadcast, SparkFiles

FAILURE_MARK = "jitawk failed: "
MOST_WARNINGS = 20
# docs/states.md
SIZE_OFFSET = 16
FRAME_BYTES = 32


def is_setting(name: str) -> bool:
    """Whether an environment variable can change awk's answers, and so must be the driver's."""
    return name in ("LANG", "TZ") or name.startswith("LC_")


def split_states(data: bytes) -> Iterator[bytes]:
    start = 0
    while start < len(data):
        end = start + FRAME_BYTES + struct.unpack_from("<Q", data, start + SIZE_OFFSET)[0]
        yield data[start:end]
        start = end


@dataclass(frozen=True)
class State:
    """Of one shard, and of the parts from `first` on. The first part is number zero."""

    shard: int
    first: int
    data: bytes
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class Executable:
    name: str
    folder: str
    settings: dict[str, str]

    def run(self, words: Sequence[str], blocks: Iterable[bytes]) -> tuple[bytes, tuple[str, ...]]:
        """Returns its output and its warnings."""
        environment = {name: value for name, value in os.environ.items() if not is_setting(name)} | self.settings
        with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
            with subprocess.Popen(
                ["jitawk", *words],
                executable=os.path.abspath(SparkFiles.get(self.name)),
                cwd=self.folder if os.path.isdir(self.folder) else None,
                env=environment,
                stdin=subprocess.PIPE,
                stdout=output,
                stderr=errors,
            ) as process:
                feed(process, blocks)
            output.seek(0)
            errors.seek(0)
            messages = errors.read().decode(errors="replace").splitlines()
            if process.returncode != 0:
                status = process.returncode
                reason = messages[-1:] if status > 0 else [f"jitawk: killed by signal {-status}"]
                raise RuntimeError(FAILURE_MARK + json.dumps("".join(reason)))
            return output.read(), tuple(messages[:MOST_WARNINGS])

    def merge(self, states: Iterable[State]) -> State:
        group = sorted(states, key=lambda state: state.first)
        data, warnings = self.run(["--merge=partial"], (state.data for state in group))
        return State(group[0].shard, group[0].first, data, join_warnings(group, warnings))


def feed(process: subprocess.Popen[bytes], blocks: Iterable[bytes]) -> None:
    """A survey may stop reading early, and so does a failure."""
    assert process.stdin is not None
    with contextlib.suppress(BrokenPipeError), process.stdin as pipe:
        pipe.writelines(blocks)


def join_warnings(states: Iterable[State], more: Iterable[str] = ()) -> tuple[str, ...]:
    return tuple(dict.fromkeys([*(warning for state in states for warning in state.warnings), *more]))[:MOST_WARNINGS]


@dataclass(frozen=True)
class Pass:
    """One pass over every part."""

    executable: Executable
    inputs: "Broadcast[list[list[str]]]"
    surveyed: "Broadcast[bytes] | None"

    def run(self, step: str, index: int, words: list[str], blocks: Iterable[bytes]) -> tuple[bytes, tuple[str, ...]]:
        with tempfile.NamedTemporaryFile() as survey:
            if self.surveyed is not None:
                survey.write(self.surveyed.value)
                survey.flush()
                words = [*words, f"--surveyed={survey.name}"]
            inputs = self.inputs.value
            return self.executable.run([f"--{step}={index + 1}/{len(inputs)}", *words, *inputs[index]], blocks)

    def survey(self, index: int, blocks: Iterable[bytes]) -> list[bytes]:
        return [self.run("survey", index, [], blocks)[0]]

    def fold(self, index: int, blocks: Iterable[bytes], shards: int, lines: str | None = None) -> list[State]:
        words = [f"--shards={shards}", *([] if lines is None else [f"--lines={lines}"])]
        data, warnings = self.run("partial", index, words, blocks)
        return [State(shard, index, state, warnings) for shard, state in enumerate(split_states(data))]

    def fold_into_folder(self, index: int, blocks: Iterable[bytes], shards: int, folder: str) -> list[State]:
        """Each attempt writes a file of its own, and only a whole one gets the part's name."""
        with tempfile.TemporaryDirectory(dir=folder) as attempt:
            lines = os.path.join(attempt, "lines")
            states = self.fold(index, blocks, shards, lines)
            os.replace(lines, os.path.join(folder, str(index)))
        return states

    def fold_with_lines(self, index: int, blocks: Iterable[bytes], shards: int) -> Iterator[State | bytes]:
        with tempfile.NamedTemporaryFile() as lines:
            yield from self.fold(index, blocks, shards, lines.name)
            yield from read_text_blocks(Path(lines.name))


def read_text_blocks(path: Path) -> Iterator[bytes]:
    """For Spark's writer, which adds a newline to each, and replaces what is not UTF-8."""
    with path.open("rb") as file:
        while block := b"".join(file.readlines(1 << 20)):
            if not block.endswith(b"\n") or block.decode(errors="replace").encode() != block:
                message = "jitawk-spark: output that goes through Spark's writer must be whole lines of UTF-8"
                raise RuntimeError(FAILURE_MARK + json.dumps(message))
            yield block[:-1]
