"""Where printed lines go. In a folder, the first file has BEGIN's, the last END's, and each between one part's."""

import os
import shutil
import tempfile
from pathlib import Path
from typing import Protocol

from pyspark import RDD, StorageLevel

from .errors import AwkError
from .inputs import local_path
from .tasks import Pass, State, read_text_blocks


class Output(Protocol):
    def fold(self, step: Pass, parts: "RDD[bytes]", shards: int) -> "RDD[State]":
        """Runs the rules on the parts."""

    def merge_words(self) -> list[str]:
        """For the last merge."""

    def commit(self, merge_output: bytes) -> bytes:
        """Returns what is left for the caller."""

    def close(self) -> None:
        """Follows success and failure alike."""


class Returned:
    """The lines travel in the states, and the last merge prints them."""

    def fold(self, step: Pass, parts: "RDD[bytes]", shards: int) -> "RDD[State]":
        return parts.mapPartitionsWithIndex(lambda index, blocks: step.fold(index, blocks, shards))

    def merge_words(self) -> list[str]:
        return []

    def commit(self, merge_output: bytes) -> bytes:
        return merge_output

    def close(self) -> None:
        pass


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

    def fold(self, step: Pass, parts: "RDD[bytes]", shards: int) -> "RDD[State]":
        self.count, drafts = parts.getNumPartitions(), str(self.drafts)
        return parts.mapPartitionsWithIndex(lambda index, blocks: step.fold_into_folder(index, blocks, shards, drafts))

    def merge_words(self) -> list[str]:
        return [f"--lines={self.drafts / 'begin'}"]

    def commit(self, merge_output: bytes) -> bytes:
        (self.drafts / "end").write_bytes(merge_output)
        width = max(5, len(str(self.count + 1)))
        for number, name in enumerate(["begin", *map(str, range(self.count)), "end"]):
            os.replace(self.drafts / name, self.folder / f"part-{number:0{width}}")
        (self.folder / "_SUCCESS").touch()
        return b""

    def close(self) -> None:
        shutil.rmtree(self.drafts, ignore_errors=True)
        if not any(self.folder.iterdir()):
            self.folder.rmdir()


class SparkFolder:
    """Spark keeps the lines on the executors' disks, and writes them once the merge has succeeded."""

    def __init__(self, url: str) -> None:
        self.url = url
        self.scratch = tempfile.TemporaryDirectory()
        self.begin = Path(self.scratch.name, "begin")
        self.results: "RDD[State | bytes] | None" = None

    def fold(self, step: Pass, parts: "RDD[bytes]", shards: int) -> "RDD[State]":
        self.results = parts.mapPartitionsWithIndex(lambda index, blocks: step.fold_with_lines(index, blocks, shards))
        self.results.persist(StorageLevel.DISK_ONLY)
        return self.results.flatMap(lambda result: [] if isinstance(result, bytes) else [result])

    def merge_words(self) -> list[str]:
        return [f"--lines={self.begin}"]

    def commit(self, merge_output: bytes) -> bytes:
        assert self.results is not None
        end = self.begin.with_name("end")
        end.write_bytes(merge_output)
        context = self.results.context
        first, last = (context.parallelize(list(read_text_blocks(path)), 1) for path in (self.begin, end))
        lines = self.results.flatMap(lambda result: [result] if isinstance(result, bytes) else [])
        context.union([first, lines, last]).saveAsTextFile(self.url)
        return b""

    def close(self) -> None:
        self.scratch.cleanup()
        if self.results is not None:
            self.results.unpersist()


def open_output(name: str | None) -> Output:
    if name is None:
        return Returned()
    path = local_path(name)
    return SparkFolder(name) if path is None else LocalFolder(path)
