"""Files that only Spark can reach, through Hadoop's file systems. PySpark has no interface of its own to those."""

import contextlib
import posixpath
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pyspark.sql import SparkSession

from .errors import AwkError
from .paths import visible_in_order


@dataclass(frozen=True)
class RemoteFile:
    url: str
    size: int


class Storage:
    def __init__(self, spark: SparkSession) -> None:
        java: Any = spark._jvm
        self.hadoop = java.org.apache.hadoop
        self.settings = spark._jsparkSession.sessionState().newHadoopConf()

    def locate(self, url: str) -> tuple[Any, Any]:
        """Its file system and its path."""
        path = self.hadoop.fs.Path(url)
        return path.getFileSystem(self.settings), path

    def list_files(self, url: str) -> list[RemoteFile]:
        """The URL is a file, a folder or else a pattern."""
        system, path = self.locate(url)
        if system.exists(path):
            return self.list_under(system, system.getFileStatus(path))
        matches = {entry.getPath().toString(): entry for entry in system.globStatus(path) or []}
        if not matches:
            raise AwkError(f"jitawk-spark: cannot open '{url}': there is no such file or folder")
        # What a wildcard matches is chosen as in a folder.
        names = {path.getName(), *visible_in_order(map(posixpath.basename, matches))}
        urls = sorted((url for url in matches if posixpath.basename(url) in names), key=lambda url: url.split("/"))
        return [file for url in urls for file in self.list_under(system, matches[url])]

    def list_under(self, system: Any, status: Any) -> list[RemoteFile]:
        if not status.isDirectory():
            return [RemoteFile(status.getPath().toString(), status.getLen())]
        entries = {entry.getPath().getName(): entry for entry in system.listStatus(status.getPath())}
        return [file for name in visible_in_order(entries) for file in self.list_under(system, entries[name])]

    def read_start(self, url: str, size: int) -> bytes:
        """Decompressed, as Spark's reader would have it."""
        system, path = self.locate(url)
        codec = self.hadoop.io.compress.CompressionCodecFactory(self.settings).getCodec(path)
        with contextlib.closing(system.open(path)) as file:
            if codec is None:
                return bytes(file.readNBytes(size))
            with contextlib.closing(codec.createInputStream(file)) as text:
                return bytes(text.readNBytes(size))

    def check_new_folder(self, url: str) -> None:
        """Spark's writer must create it, but would find out only at the end that it cannot."""
        system, path = self.locate(url)
        if system.exists(path):
            raise AwkError(f"jitawk-spark: cannot create the folder '{url}': File exists")
        if not system.mkdirs(path):
            raise AwkError(f"jitawk-spark: cannot create the folder '{url}'")
        system.delete(path, False)

    def upload(self, file: Path, url: str) -> None:
        system, path = self.locate(url)
        system.copyFromLocalFile(self.hadoop.fs.Path(f"file://{file}"), path)
