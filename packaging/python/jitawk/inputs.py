"""Decides which files jitawk opens itself, and what is fed to its standard input."""

from __future__ import annotations

import io
import os
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Union

from .arguments import Program
from .errors import require_pyarrow
from .text import encode

Path = Union[str, "os.PathLike[str]"]

BLOCK_SIZE = 1 << 16
PARQUET_MARK = b"PAR1"
STANDARD_INPUT = ("-", "/dev/stdin")
TELLS_FILES_APART = re.compile(r"\b(FNR|FILENAME|ARGIND|BEGINFILE|ENDFILE|nextfile)\b")


@dataclass(frozen=True)
class Source:
    paths: Sequence[str] = ()
    blocks: Iterable[bytes] = ()
    options: Sequence[str] = ()


def choose_source(program: Program, paths: Sequence[Path], input: object) -> Source:
    names = [name_path(path) for path in paths]
    check_place_of_input(names, input)
    if isinstance(input, os.PathLike):
        names = [name_path(input) if name in STANDARD_INPUT else name for name in names or ["-"]]
        input = None
    refuse_skipped(names, program)
    if is_table(input):
        return open_table(input, names, program)
    if any(map(is_parquet, names)):
        return open_parquet(names, program)
    return Source(names, () if input is None else open_blocks(input))


def name_path(path: Path) -> str:
    """pathlib turns ./- into -, which awk would take for standard input."""
    name = os.fsdecode(path)
    return "./-" if name == "-" and not isinstance(path, str) else name


def check_place_of_input(names: Sequence[str], input: object) -> None:
    has_place = any(name in STANDARD_INPUT for name in names)
    if input is None and has_place:
        raise ValueError("a path stands for standard input, but there is no input; give input=sys.stdin")
    if input is not None and names and not has_place:
        raise ValueError("there are both paths and an input; put '-' among the paths, where the input is to be read")


def refuse_skipped(names: Sequence[str], program: Program) -> None:
    """awk would pass over these, and succeed."""
    for name in names:
        if not name:
            raise ValueError("a path is empty")
        if name not in STANDARD_INPUT and os.path.isdir(name) and "--recursive" not in program.options:
            raise ValueError(f"'{name}' is a folder; give its files, or for text files the option --recursive")


def open_blocks(input: Any) -> Iterable[bytes]:
    if isinstance(input, (str, bytes)):
        return (encode(input[start : start + BLOCK_SIZE]) for start in range(0, len(input), BLOCK_SIZE))
    if isinstance(input, (bytearray, memoryview)):
        return [bytes(input)]
    if hasattr(input, "read"):
        return read_blocks(input)
    raise TypeError(f"the input must be text, bytes, a file or a table, not {type(input).__name__}")


def read_blocks(file: Any) -> Iterator[bytes]:
    """Its descriptor may be past what it has buffered, or hold other bytes. From a pipe, what has come is passed on."""
    is_text_pipe = isinstance(file, io.TextIOBase) and not file.seekable()
    read = file.readline if is_text_pipe else getattr(file, "read1", file.read)
    while len(block := read(BLOCK_SIZE)) > 0:
        yield encode(block)


def is_table(input: object) -> bool:
    return is_pandas_frame(input) or hasattr(input, "__arrow_c_stream__")


def is_pandas_frame(input: object) -> bool:
    return isinstance(input, getattr(sys.modules.get("pandas"), "DataFrame", ()))


def is_parquet(name: str) -> bool:
    if name in STANDARD_INPUT or not os.path.isfile(name) or not os.access(name, os.R_OK):
        return False
    # One that is cut short must fail as Parquet, and not pass as text.
    if name.lower().endswith(".parquet"):
        return True
    size = os.path.getsize(name)
    if size < 2 * len(PARQUET_MARK):
        return False
    with open(name, "rb", buffering=0) as file:
        return file.read(4) == PARQUET_MARK and os.pread(file.fileno(), 4, size - 4) == PARQUET_MARK


def open_table(table: object, names: Sequence[str], program: Program) -> Source:
    if len(names) > 1:
        raise ValueError("a table cannot be read together with paths")
    require_pyarrow("read a table")
    from .tables_in import encode_batches, read_arrow, read_pandas

    batches = read_pandas(table) if is_pandas_frame(table) else read_arrow(table)
    return as_json_lines(encode_batches(batches), program)


def open_parquet(names: Sequence[str], program: Program) -> Source:
    for name in names:
        if not is_parquet(name):
            raise ValueError(f"'{name}' is missing or is not Parquet, and so cannot be read together with Parquet")
    if len(names) > 1 and (found := TELLS_FILES_APART.search(program.text)):
        raise ValueError(f"several Parquet files are read as one, so {found[0]} cannot tell them apart")
    require_pyarrow("read Parquet")
    from .tables_in import encode_batches, read_parquet

    return as_json_lines(encode_batches(read_parquet(names)), program)


def as_json_lines(blocks: Iterable[bytes], program: Program) -> Source:
    for option in ("--csv", "--header"):
        if option in program.options:
            raise ValueError(f"a table or a Parquet file has its columns already; leave out {option}")
    return Source(blocks=blocks, options=["--jsonl"])
