"""Cuts the input into parts, each of which is one partition of an RDD."""

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from pyspark import RDD
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql.functions import col

from .compiler import Facts
from .errors import AwkError
from .paths import list_local_files, local_path
from .storage import RemoteFile, Storage

COMPRESSED = (".gz", ".bgz", ".zst", ".xz", ".bz2")
READ_BY_SPARK = (".gz", ".bz2")
NEEDS_LIBRARY = (".xz", ".bz2")
# How jitawk knows UTF-16 and UTF-32: by a byte-order mark, or a zero in every other byte.
WIDE_TEXT = re.compile(rb"\xff\xfe|\xfe\xff|\0\0\xfe\xff|([^\0]\0){8}|(\0[^\0]){8}")
# How it knows gzip, zstd, xz and bzip2.
COMPRESSED_BYTES = re.compile(rb"\x1f\x8b|\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18|\xfd7zXZ|BZh.1AY&SY", re.S)
TELLING_BYTES = 16

# A task costs about as much as 100 MB of simple rules, and a lost one is done again.
SMALLEST_PART = 16 << 20
LARGEST_PART = 1 << 30
MOST_FILES_IN_PART = 256


@dataclass
class Parts:
    """The words that name each part's input, and what goes to its standard input."""

    words: list[list[str]] = field(default_factory=list)
    streams: "list[RDD[bytes]]" = field(default_factory=list)

    def add_stream(self, words: list[str], stream: "RDD[bytes]") -> None:
        self.words += [words] * stream.getNumPartitions()
        self.streams.append(stream)


def cut_local_files(files: Sequence[str], part_bytes: int, keeps_first_whole: bool) -> Iterator[list[str]]:
    """Small files share a part, and a large one is cut into ranges."""
    group: list[str] = []
    group_bytes = 0
    for file in files:
        size = os.path.getsize(file)
        is_cut = size > part_bytes and not keeps_first_whole and not file.lower().endswith(COMPRESSED)
        is_full = group_bytes + size > part_bytes or len(group) >= MOST_FILES_IN_PART
        if group and is_full and not keeps_first_whole:
            yield ["--", *group]
            group, group_bytes = [], 0
        keeps_first_whole = keeps_first_whole and size == 0
        if is_cut:
            count = -(-size // part_bytes)
            yield from ([f"--range={share + 1}/{count}", "--", file] for share in range(count))
        else:
            group.append(file)
            group_bytes += size
    if group:
        yield ["--", *group]


class Cutter:
    def __init__(self, spark: SparkSession, facts: Facts, part_bytes: int | None) -> None:
        self.spark, self.facts, self.part_bytes = spark, facts, part_bytes
        self.parts = Parts()

    def cut_paths(self, paths: Sequence[str]) -> Parts:
        local_files: list[str] = []
        for path in paths:
            if (local := local_path(path)) is not None:
                local_files += list_local_files(local)
                continue
            self.add_local_files(local_files)
            local_files = []
            storage = Storage(self.spark)
            for file in storage.list_files(path):
                self.add_remote_file(storage, file)
        self.add_local_files(local_files)
        return self.finish()

    def cut_lines(self, lines: "RDD[str] | RDD[bytes]") -> Parts:
        separator = self.facts.separator

        def encode(line: str | bytes) -> bytes:
            return (line.encode(errors="surrogateescape") if isinstance(line, str) else bytes(line)) + separator

        self.parts.add_stream([], lines.map(encode))
        return self.finish()

    def finish(self) -> Parts:
        if not self.parts.words:
            self.parts.add_stream([], self.spark.sparkContext.parallelize([], 1))
        return self.parts

    def must_be_whole(self) -> bool:
        return self.facts.loads_first_file and not self.parts.words

    def add_local_files(self, files: Sequence[str]) -> None:
        context = self.spark.sparkContext
        share = sum(map(os.path.getsize, files)) // (2 * context.defaultParallelism) + 1
        part_bytes = self.part_bytes or min(max(share, SMALLEST_PART), LARGEST_PART)
        words = list(cut_local_files(files, part_bytes, self.must_be_whole()))
        if words:
            self.parts.words += words
            self.parts.streams.append(context.parallelize([], len(words)))

    def add_remote_file(self, storage: Storage, file: RemoteFile) -> None:
        words = [f"--input-name={file.url}"]
        if self.parts.words and self.parts.words[-1] == words:
            raise AwkError(f"jitawk-spark: '{file.url}' is named twice in a row, which only local files may be")
        if file.size == 0:
            stream: "RDD[bytes]" = self.spark.sparkContext.parallelize([], 1)
        elif self.can_read_by_lines(storage, file.url):
            stream = self.read_lines(file.url)
        else:
            stream = self.read_whole(file.url)
        if stream.getNumPartitions() == 0:
            raise AwkError(f"jitawk-spark: Spark's reader passes over '{file.url}' because of its name; rename it")
        self.parts.add_stream(words, stream.coalesce(1) if self.must_be_whole() else stream)

    def can_read_by_lines(self, storage: Storage, url: str) -> bool:
        is_packed = url.lower().endswith(COMPRESSED) and not url.endswith(READ_BY_SPARK)
        if is_packed or self.facts.decodes or not self.facts.separator.isascii():
            return False
        start = storage.read_start(url, TELLING_BYTES)
        return not WIDE_TEXT.match(start) and not COMPRESSED_BYTES.match(start)

    def read_lines(self, url: str) -> "RDD[bytes]":
        separator = self.facts.separator
        lines = self.load(url, "text", lineSep=separator.decode())
        # As text, bytes that are not UTF-8 would be replaced.
        return lines.select(col("value").cast("binary")).rdd.map(lambda row: bytes(row[0]) + separator)

    def read_whole(self, url: str) -> "RDD[bytes]":
        return self.load(url, "binaryFile").select("content").rdd.map(lambda row: bytes(row[0]))

    def load(self, url: str, form: str, **options: str) -> DataFrame:
        """The file is read whatever its name, which is no pattern and may begin with _ or a dot."""
        pattern = re.sub(r"([][*?{}\\])", r"\\\1", url)
        return self.spark.read.options(ignoredPathSegmentRegex="", **options).format(form).load(pattern)


def needs_libraries(parts: Parts) -> bool:
    return any(Path(word).suffix.lower() in NEEDS_LIBRARY for words in parts.words for word in words)
