"""The functions that run or compile a program."""

from __future__ import annotations

import contextlib
import io
import os
from collections.abc import Generator, Mapping, Sequence
from typing import TYPE_CHECKING

from .arguments import Program, Value
from .errors import AwkError, require_pyarrow
from .executable import call
from .inputs import Path, choose_source
from .process import pass_on, stream
from .text import decode, split_lines, utf8_environment

if TYPE_CHECKING:
    import pyarrow  # type: ignore[import-untyped, import-not-found, unused-ignore]


def run(
    program: str,
    *paths: Path,
    input: object = None,
    variables: Mapping[str, Value] | None = None,
    options: Sequence[str] = (),
) -> str:
    """Returns what the program prints, or raises AwkError.

    It reads the `paths`, or else `input`: text, bytes, a file, or a pandas, Polars or Arrow table. A table or a Parquet
    file has its columns by name, as in @"price". `variables` are set before BEGIN. `options` are jitawk's, a word each.
    """
    awk, printed = Program(program, variables, options), io.BytesIO()
    try:
        with contextlib.closing(stream(awk, choose_source(awk, paths, input))) as blocks:
            printed.writelines(blocks)
    except AwkError as error:
        error.printed = printed.getvalue()
        raise
    return decode(printed.getvalue())


def lines(
    program: str,
    *paths: Path,
    input: object = None,
    variables: Mapping[str, Value] | None = None,
    options: Sequence[str] = (),
) -> Generator[str, None, None]:
    """Like run, but yields each line as it is printed, without its newline. Closing the generator ends the program."""
    awk = Program(program, variables, options)
    return read_lines(stream(awk, choose_source(awk, paths, input)))


def read_lines(blocks: Generator[bytes, None, None]) -> Generator[str, None, None]:
    with contextlib.closing(blocks):
        yield from split_lines(blocks)


def table(
    program: str,
    *paths: Path,
    input: object = None,
    variables: Mapping[str, Value] | None = None,
    options: Sequence[str] = (),
) -> pyarrow.Table:
    """Like run, but each print is a row. Items that are no columns of the input need the option --oheader=a,b,c."""
    require_pyarrow("return a table")
    from .tables_out import build_table

    awk = Program(program, variables, options)
    with contextlib.closing(read_lines(stream(awk, choose_source(awk, paths, input), ["--ojsonl"]))) as rows:
        return build_table(rows, awk.options)


def compile(
    program: str, output: Path, *, variables: Mapping[str, Value] | None = None, options: Sequence[str] = ()
) -> None:
    """Writes an executable that needs neither jitawk nor Python. The variables and options are its defaults."""
    with Program(program, variables, options).open_arguments() as words:
        pass_on(call([f"--compile={os.fsdecode(output)}", *words], utf8_environment()).stderr)
