"""What executors run."""

import contextlib
import itertools
import os
import subprocess
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from pyspark import Broadcast, SparkFiles

from .environment import task_environment
from .errors import task_failure
from .notices import join_warnings
from .states import Chunk, cut_states, list_warnings, save_states


def find_shipped(name: str) -> str:
    return os.path.abspath(SparkFiles.get(name))


@dataclass(frozen=True)
class Executable:
    name: str
    folder: str
    settings: dict[str, str]

    def run(self, words: Sequence[str], blocks: Iterable[bytes], output: IO[bytes]) -> tuple[str, ...]:
        """Returns its warnings."""
        with tempfile.TemporaryFile("w+", errors="surrogateescape", newline="\n") as errors:
            with subprocess.Popen(
                ["jitawk", *words],
                executable=find_shipped(self.name),
                cwd=self.folder if os.path.isdir(self.folder) else None,
                env=task_environment(self.settings),
                stdin=subprocess.PIPE,
                stdout=output,
                stderr=errors,
            ) as process:
                feed(process, blocks)
            errors.seek(0)
            if process.returncode < 0:
                raise task_failure(f"jitawk: killed by signal {-process.returncode}")
            if process.returncode > 0:
                raise task_failure(errors.read().rstrip().rpartition("\n")[2])
            return join_warnings(line.rstrip("\n") for line in errors)

    def merge(self, chunks: Iterable[Chunk], span: int) -> Iterator[Chunk]:
        """Makes one state for each shard of each `span` neighbouring parts."""
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch)
            states = save_states(chunks, folder)
            for (shard, _), members in itertools.groupby(states, lambda state: (state.shard, state.first // span)):
                group = list(members)
                with tempfile.TemporaryFile() as output:
                    more = self.run(["--merge=partial", *(str(state.path(folder)) for state in group)], [], output)
                    yield from cut_states(output, shard, group[0].first, list_warnings(group) + more)


def feed(process: subprocess.Popen[bytes], blocks: Iterable[bytes]) -> None:
    """A survey may stop reading early, and so does a failure."""
    assert process.stdin is not None
    with contextlib.suppress(BrokenPipeError), process.stdin as pipe:
        pipe.writelines(blocks)


@dataclass(frozen=True)
class Pass:
    """One pass over every part. `surveyed` names the shipped file that has the last surveys."""

    executable: Executable
    inputs: "Broadcast[list[list[str]]]"
    surveyed: str | None

    def run(self, step: str, index: int, words: list[str], blocks: Iterable[bytes]) -> Iterator[Chunk]:
        inputs = self.inputs.value
        survey = [] if self.surveyed is None else [f"--surveyed={find_shipped(self.surveyed)}"]
        words = [f"--{step}={index + 1}/{len(inputs)}", *words, *survey, *inputs[index]]
        with tempfile.TemporaryFile() as output:
            warnings = self.executable.run(words, blocks, output)
            yield from cut_states(output, 0, index, warnings)

    def survey(self, index: int, blocks: Iterable[bytes]) -> Iterator[Chunk]:
        return self.run("survey", index, [], blocks)

    def fold(self, index: int, blocks: Iterable[bytes], shards: int, lines: str | None = None) -> Iterator[Chunk]:
        words = [f"--shards={shards}", *([] if lines is None else [f"--lines={lines}"])]
        return self.run("partial", index, words, blocks)

    def fold_into_folder(self, index: int, blocks: Iterable[bytes], shards: int, folder: str) -> Iterator[Chunk]:
        """Each attempt writes a file of its own, and only a whole one gets the part's name."""
        with tempfile.TemporaryDirectory(dir=folder) as attempt:
            lines = os.path.join(attempt, "lines")
            yield from self.fold(index, blocks, shards, lines)
            os.replace(lines, os.path.join(folder, str(index)))

    def fold_with_lines(self, index: int, blocks: Iterable[bytes], shards: int) -> Iterator[Chunk | str]:
        with tempfile.NamedTemporaryFile() as lines:
            yield from self.fold(index, blocks, shards, lines.name)
            yield from read_text_blocks(lines)


def read_text_blocks(file: IO[bytes]) -> Iterator[str]:
    """For Spark's writer, which takes text and adds a newline to each."""
    while block := b"".join(file.readlines(128 << 10)):
        text = block.decode(errors="replace")
        if not text.endswith("\n") or text.encode() != block:
            raise task_failure("jitawk-spark: output that goes through Spark's writer must be whole lines of UTF-8")
        yield text[:-1]
