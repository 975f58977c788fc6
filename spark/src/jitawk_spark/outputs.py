"""Where printed lines go. In a folder, the first file has BEGIN's, the last END's, and each between one part's."""

import contextlib
import os
import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Protocol

from pyspark import RDD, StorageLevel
from pyspark.sql import SparkSession

from .errors import AwkError
from .paths import local_path
from .states import Chunk
from .storage import Storage
from .tasks import Pass

# The last merge's options, and its standard output as subprocess takes it.
MergeTarget = tuple[list[str], IO[bytes] | int | None]

WRITER_SETTINGS = {
    "mapreduce.fileoutputcommitter.marksuccessfuljobs": "false",
    "mapreduce.output.fileoutputformat.compress": "false",
}


class Output(Protocol):
    def fold(self, step: Pass, parts: "RDD[bytes]", shards: int) -> "RDD[Chunk]":
        """Runs the rules on the parts."""

    def open_for_merge(self) -> contextlib.AbstractContextManager[MergeTarget]:
        """Where the last merge prints."""

    def commit(self, is_success: bool) -> None:
        """Keeps what was printed, once END has run."""

    def close(self) -> None:
        """Follows success and failure alike."""


class StandardOutput:
    """The lines travel in the states, and the last merge prints them."""

    def __init__(self, is_captured: bool) -> None:
        self.is_captured = is_captured

    def fold(self, step: Pass, parts: "RDD[bytes]", shards: int) -> "RDD[Chunk]":
        return parts.mapPartitionsWithIndex(lambda index, blocks: step.fold(index, blocks, shards))

    def open_for_merge(self) -> contextlib.AbstractContextManager[MergeTarget]:
        return contextlib.nullcontext(([], subprocess.PIPE if self.is_captured else None))

    def commit(self, is_success: bool) -> None:
        pass

    def close(self) -> None:
        pass


@contextlib.contextmanager
def open_begin_and_end(folder: Path) -> Iterator[MergeTarget]:
    with (folder / "end").open("wb") as end:
        yield [f"--lines={folder / 'begin'}"], end


class LocalFolder:
    """The executables write the files themselves."""

    def __init__(self, path: str) -> None:
        self.folder = Path(path).absolute()
        self.drafts = self.folder / "_temporary"
        self.count = 0
        try:
            self.folder.mkdir(parents=True)
            self.drafts.mkdir()
        except OSError as error:
            raise AwkError(f"jitawk-spark: cannot create the folder '{path}': {error.strerror}") from None

    def fold(self, step: Pass, parts: "RDD[bytes]", shards: int) -> "RDD[Chunk]":
        self.count, drafts = parts.getNumPartitions(), str(self.drafts)
        return parts.mapPartitionsWithIndex(lambda index, blocks: step.fold_into_folder(index, blocks, shards, drafts))

    def open_for_merge(self) -> contextlib.AbstractContextManager[MergeTarget]:
        return open_begin_and_end(self.drafts)

    def commit(self, is_success: bool) -> None:
        width = max(5, len(str(self.count + 1)))
        for number, name in enumerate(["begin", *map(str, range(self.count)), "end"]):
            os.replace(self.drafts / name, self.folder / f"part-{number:0{width}}")
        if is_success:
            (self.folder / "_SUCCESS").touch()

    def close(self) -> None:
        shutil.rmtree(self.drafts, ignore_errors=True)
        if not any(self.folder.iterdir()):
            self.folder.rmdir()


class SparkFolder:
    """Spark keeps the parts' lines on the executors' disks until END has run. The driver uploads its own."""

    def __init__(self, storage: Storage, url: str, scratch: Path) -> None:
        storage.check_new_folder(url)
        self.storage, self.url, self.scratch = storage, url, scratch
        self.results: "RDD[Chunk | str] | None" = None

    def fold(self, step: Pass, parts: "RDD[bytes]", shards: int) -> "RDD[Chunk]":
        self.results = parts.mapPartitionsWithIndex(lambda index, blocks: step.fold_with_lines(index, blocks, shards))
        self.results.persist(StorageLevel.DISK_ONLY)
        return self.results.flatMap(lambda result: [] if isinstance(result, str) else [result])

    def open_for_merge(self) -> contextlib.AbstractContextManager[MergeTarget]:
        return open_begin_and_end(self.scratch)

    def commit(self, is_success: bool) -> None:
        assert self.results is not None
        lines = self.results.flatMap(lambda result: [(None, result)] if isinstance(result, str) else [])
        # This holds the place of BEGIN's file. Spark samples a first record, and would noisily break off a real part.
        files = lines.context.union([lines.context.parallelize([(None, "")], 1), lines])
        files.saveAsHadoopFile(
            self.url,
            "org.apache.hadoop.mapred.TextOutputFormat",
            "org.apache.hadoop.io.NullWritable",
            "org.apache.hadoop.io.Text",
            conf=WRITER_SETTINGS,
        )
        self.storage.upload(self.scratch / "begin", f"{self.url}/part-00000")
        self.storage.upload(self.scratch / "end", f"{self.url}/part-{files.getNumPartitions():05}")
        if is_success:
            (self.scratch / "mark").touch()
            self.storage.upload(self.scratch / "mark", f"{self.url}/_SUCCESS")

    def close(self) -> None:
        if self.results is not None:
            self.results.unpersist()


def open_output(spark: SparkSession, name: str | None, is_captured: bool, scratch: Path) -> Output:
    if name is None:
        return StandardOutput(is_captured)
    path = local_path(name)
    return SparkFolder(Storage(spark), name, scratch) if path is None else LocalFolder(path)
