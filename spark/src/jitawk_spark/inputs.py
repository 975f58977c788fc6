"""Cuts the input into parts, each of which is one partition of an RDD."""

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import unquote, urlsplit

from pyspark import RDD
from pyspark.sql import SparkSession
from pyspark.sql.functions import col

from .compiler import Facts
from .errors import AwkError

COMPRESSED = (".gz", ".bgz", ".zst", ".xz", ".bz2")
READ_BY_SPARK = (".gz", ".bz2")
NEEDS_LIBRARY = (".xz", ".bz2")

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


def local_path(name: str) -> str | None:
    """None if only Spark can reach it."""
    if name.startswith("file:"):
        return unquote(urlsplit(name).path)
    return None if re.match(r"[A-Za-z][\w+.-]*://", name) else name


def list_local_files(path: str) -> list[str]:
    if not os.path.exists(path):
        raise AwkError(f"jitawk-spark: cannot open '{path}': there is no such file or folder")
    if os.path.isdir(path):
        names = sorted(name for name in os.listdir(path) if not name.startswith(("_", ".")))
        return [file for name in names for file in list_local_files(os.path.join(path, name))]
    if not os.path.isfile(path):
        raise AwkError(f"jitawk-spark: '{path}' is not a regular file, so executors cannot read it")
    # awk would take it for an assignment.
    return [f"./{path}" if re.match(r"[A-Za-z_][\w:]*=", path) else path]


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
            for url in sorted(self.spark.read.option("recursiveFileLookup", True).text(path).inputFiles()):
                self.add_remote_file(unquote(url))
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

    def add_remote_file(self, url: str) -> None:
        words = [f"--input-name={url}"]
        if self.parts.words and self.parts.words[-1][0] == words[0]:
            raise AwkError(f"jitawk-spark: '{url}' is named twice in a row, which only local files may be")
        pattern = re.sub(r"([][*?{}\\])", r"\\\1", url)
        is_packed = url.lower().endswith(COMPRESSED) and not url.endswith(READ_BY_SPARK)
        separator = self.facts.separator
        if is_packed or self.facts.decodes or not separator.isascii():
            column = self.spark.read.format("binaryFile").load(pattern).select("content")
            words, separator = [*words, "--decompress"], b""
        else:
            # As text, bytes that are not UTF-8 would be replaced.
            column = self.spark.read.text(pattern, lineSep=separator.decode()).select(col("value").cast("binary"))
        stream = column.rdd.map(lambda row: bytes(row[0]) + separator)
        self.parts.add_stream(words, stream.coalesce(1) if self.must_be_whole() else stream)


def needs_libraries(parts: Parts) -> bool:
    return any(Path(word).suffix.lower() in NEEDS_LIBRARY for words in parts.words for word in words)
