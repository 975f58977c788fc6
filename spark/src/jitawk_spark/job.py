"""Drives a job: the surveys, the parts, a tree of merges, and END on the driver."""

import atexit
import contextlib
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

from pyspark import RDD, SparkContext, cloudpickle
from pyspark.sql import SparkSession

from . import compiler
from .download import download
from .environment import user_environment, user_settings
from .errors import AwkError, awk_errors
from .inputs import Cutter, Parts, needs_libraries
from .outputs import Output, open_output
from .states import Chunk, list_warnings
from .tasks import Executable, Pass

Source: TypeAlias = "Sequence[str] | RDD[str] | RDD[bytes]"

# How many states one merge takes.
FAN_IN = 16
MOST_SHARDS = 256
NO_CONNECT = "jitawk-spark: Spark Connect cannot run this, since it has no RDDs; use a session with a master"


def run(
    spark: SparkSession,
    arguments: Sequence[str],
    source: Source,
    output: str | None = None,
    part_bytes: int | None = None,
) -> bytes:
    """Runs awk on Spark, and returns what it prints.

    `arguments` are jitawk's options and the program. `source` is a list of paths, or an RDD of lines. With `output`,
    the lines go to part files in that new folder instead. `part_bytes` sets how much of a local file one task reads.
    """
    if isinstance(arguments, str) or isinstance(source, str):
        raise TypeError("the arguments and the paths must be lists")
    if not isinstance(spark, SparkSession):
        raise AwkError(NO_CONNECT)
    with awk_errors():
        return drive(spark, arguments, source, output, part_bytes, is_captured=True)


def drive(
    spark: SparkSession,
    arguments: Sequence[str],
    source: Source,
    output: str | None,
    part_bytes: int | None,
    is_captured: bool,
) -> bytes:
    """Unless it `is_captured`, what is printed goes straight to this process's standard output."""
    facts = compiler.check(arguments)
    cutter = Cutter(spark, facts, part_bytes)
    parts = cutter.cut_lines(source) if isinstance(source, RDD) else cutter.cut_paths(source)
    context = spark.sparkContext
    shards = min(context.defaultParallelism, MOST_SHARDS) if facts.has_keys and len(parts.words) > FAN_IN else 1
    with (
        tempfile.TemporaryDirectory(prefix="jitawk-") as scratch,
        contextlib.closing(open_output(spark, output, is_captured, Path(scratch))) as destination,
    ):
        path = ship_program(context, arguments, facts, parts)
        step = Pass(Executable(path.name, os.getcwd(), user_settings()), context.broadcast(parts.words), None)
        streams = context.union(parts.streams)
        for _ in range(facts.surveys):
            step = replace(step, surveyed=ship_surveys(streams.mapPartitionsWithIndex(step.survey), Path(scratch)).name)
        chunks = merge_as_tree(step.executable, destination.fold(step, streams, shards), len(parts.words), shards)
        return finish(path, chunks, Path(scratch), destination)


def name_shipment() -> Path:
    """Spark knows a file by its name alone. Executors that start later fetch it too, so it stays until Python exits."""
    folder = Path(tempfile.mkdtemp(prefix="jitawk-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder / folder.name


def ship_program(context: SparkContext, arguments: Sequence[str], facts: compiler.Facts, parts: Parts) -> Path:
    path = name_shipment()
    is_static = not (facts.decodes or facts.needs_oniguruma or needs_libraries(parts))
    compiler.compile_to(path, arguments, is_static)
    context.addFile(path.as_uri())
    # Executors have neither this package nor jitawk, so what they run must use nothing of the latter.
    cloudpickle.register_pickle_by_value(sys.modules[__package__])  # type: ignore[no-untyped-call]
    return path


def ship_surveys(chunks: "RDD[Chunk]", scratch: Path) -> Path:
    path = name_shipment()
    with path.open("wb") as file:
        file.writelines(survey.path(scratch).read_bytes() for survey in download(chunks, scratch))
    chunks.context.addFile(path.as_uri())
    return path


def merge_as_tree(executable: Executable, chunks: "RDD[Chunk]", parts: int, shards: int) -> "RDD[Chunk]":
    """Many parts come down to one state for each shard, so that the driver gets each key once."""
    span = 1
    while parts > FAN_IN and span < parts:
        span *= FAN_IN
        chunks = merge_spans(executable, chunks, span, -(-parts // span), shards)
    return chunks


def merge_spans(executable: Executable, chunks: "RDD[Chunk]", span: int, spans: int, shards: int) -> "RDD[Chunk]":
    def choose_merge(chunk: Chunk) -> int:
        shard, first, *_ = chunk[0]
        return shard * spans + first // span

    # A large job has far more merges than Spark could schedule as tasks of their own.
    task_count = min(spans * shards, chunks.context.defaultParallelism)
    gathered = chunks.keyBy(choose_merge).partitionBy(task_count, int).values()
    return gathered.mapPartitions(lambda share: executable.merge(share, span))


def finish(path: Path, chunks: "RDD[Chunk]", scratch: Path, destination: Output) -> bytes:
    states = download(chunks, scratch)
    result = run_last_merge(path, [state.path(scratch) for state in states], destination)
    status, printed, messages = result.returncode, result.stdout or b"", os.fsdecode(result.stderr)
    sys.stderr.writelines(f"{line}\n" for line in list_warnings(states) if line not in messages)
    if status < 0:
        raise describe_signal(-status, printed)
    # An error that names no line of the program is the merge's own, and then the parts' lines cannot be trusted.
    if status != 2 or not re.search("^jitawk: fatal: ", messages, re.M):
        destination.commit(is_success=status == 0)
    if status != 0:
        raise AwkError(messages.rstrip(), status, printed)
    sys.stderr.write(messages)
    return printed


def run_last_merge(path: Path, states: list[Path], destination: Output) -> subprocess.CompletedProcess[bytes]:
    """It keeps the driver's standard input and other descriptors, which the program may name."""
    with destination.open_for_merge() as (words, output):
        return subprocess.run(
            ["jitawk", "--merge", *words, *states],
            executable=path,
            env=user_environment(),
            stdout=output,
            stderr=subprocess.PIPE,
            close_fds=False,
        )


def describe_signal(number: int, printed: bytes) -> AwkError:
    """Like awk, the command ends quietly when its reader has gone."""
    if number == signal.SIGPIPE:
        return AwkError("", 128 + number, printed)
    return AwkError(f"jitawk: killed by signal {number}", 2, printed)
