"""Drives a job: the surveys, the parts, a tree of merges, and END on the driver."""

import atexit
import contextlib
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from pyspark import RDD, SparkContext, cloudpickle
from pyspark.sql import SparkSession

from . import compiler, tasks
from .errors import AwkError
from .inputs import Cutter, needs_libraries
from .outputs import Output, open_output
from .tasks import Executable, Pass, State

# How many states one merge takes.
FAN_IN = 16
MOST_SHARDS = 256


def run(
    spark: SparkSession,
    arguments: Sequence[str],
    source: "Sequence[str] | RDD[str] | RDD[bytes]",
    output: str | None = None,
    part_bytes: int | None = None,
) -> bytes:
    """Runs awk on Spark, and returns what it prints.

    `arguments` are jitawk's options and the program. `source` is a list of paths, or an RDD of lines. With `output`,
    the lines go to part files in that new folder instead. `part_bytes` sets how much of a local file one task reads.
    """
    if isinstance(arguments, str) or isinstance(source, str):
        raise TypeError("the arguments and the paths must be lists")
    facts = compiler.check(arguments)
    cutter = Cutter(spark, facts, part_bytes)
    parts = cutter.cut_lines(source) if isinstance(source, RDD) else cutter.cut_paths(source)
    context = spark.sparkContext
    shards = min(context.defaultParallelism, MOST_SHARDS) if facts.has_keys and len(parts.words) > FAN_IN else 1
    with contextlib.closing(open_output(output)) as destination, awk_errors():
        path = ship(context, arguments, may_be_static=not facts.decodes and not needs_libraries(parts))
        settings = {name: value for name, value in os.environ.items() if tasks.is_setting(name)}
        step = Pass(Executable(path.name, os.getcwd(), settings), context.broadcast(parts.words), None)
        streams = context.union(parts.streams)
        for _ in range(facts.surveys):
            surveys = streams.mapPartitionsWithIndex(step.survey).collect()
            step = replace(step, surveyed=context.broadcast(b"".join(surveys)))
        states = merge_as_tree(step.executable, destination.fold(step, streams, shards), len(parts.words), shards)
        return finish(path, states.collect(), destination)


def ship(context: SparkContext, arguments: Sequence[str], may_be_static: bool) -> Path:
    """Any executor that starts later fetches the file too, so it stays until Python exits."""
    folder = Path(tempfile.mkdtemp(prefix="jitawk-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    path = folder / folder.name
    compiler.compile_to(path, arguments, may_be_static)
    context.addFile(path.as_uri())
    cloudpickle.register_pickle_by_value(tasks)  # type: ignore[no-untyped-call]
    return path


def merge_as_tree(executable: Executable, states: "RDD[State]", parts: int, shards: int) -> "RDD[State]":
    """Many parts come down to one state for each shard, so that the driver gets each key once."""
    span = 1
    while parts > FAN_IN and span < parts:
        span *= FAN_IN
        states = merge_spans(executable, states, span, -(-parts // span), shards)
    return states


def merge_spans(executable: Executable, states: "RDD[State]", span: int, spans: int, shards: int) -> "RDD[State]":
    # A large job has far more merges than Spark could schedule as tasks of their own.
    task_count = min(spans * shards, states.context.defaultParallelism)
    groups = states.groupBy(lambda state: state.shard * spans + state.first // span, task_count, int)
    return groups.values().map(executable.merge)


def finish(path: Path, states: list[State], destination: Output) -> bytes:
    result = subprocess.run(
        ["jitawk", "--merge", *destination.merge_words()],
        executable=path,
        input=b"".join(state.data for state in states),
        capture_output=True,
    )
    messages = result.stderr.decode(errors="replace")
    sys.stderr.writelines(f"{line}\n" for line in tasks.join_warnings(states) if line not in messages)
    if result.returncode != 0:
        raise AwkError(messages.rstrip(), result.returncode if result.returncode > 0 else 2, result.stdout)
    sys.stderr.write(messages)
    return destination.commit(result.stdout)


@contextlib.contextmanager
def awk_errors() -> Iterator[None]:
    """Spark reports a task's failure as a long trace, with awk's message somewhere in it."""
    try:
        yield
    except Exception as error:
        found = re.search(f'{tasks.FAILURE_MARK}(".*")$', str(error), re.M)
        if found is None:
            raise
        raise AwkError(json.loads(found[1])) from None
