"""Writes tables as JSON Lines.

CSV would not do: it cannot tell null from "" or 7 from "7", and --header passes over a row that is empty or repeats it.
"""

from __future__ import annotations

import datetime
import decimal
import json
import uuid
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import pyarrow  # type: ignore[import-untyped, import-not-found, unused-ignore]
import pyarrow.compute as compute  # type: ignore[import-untyped, import-not-found, unused-ignore]
import pyarrow.parquet as parquet  # type: ignore[import-untyped, import-not-found, unused-ignore]

BATCH_ROWS = 8192
TEXT = pyarrow.large_string()
FLOAT_SPELLINGS = ((r"^-?\d+$", r"\0.0"), ("inf", "Infinity"), ("-?nan", "NaN"))


def read_arrow(table: object) -> Iterator[pyarrow.RecordBatch]:
    for batch in pyarrow.RecordBatchReader.from_stream(table):
        yield from (batch.slice(start, BATCH_ROWS) for start in range(0, batch.num_rows, BATCH_ROWS))


def read_pandas(frame: Any) -> Iterator[pyarrow.RecordBatch]:
    """The index is data too, unless it only numbers the rows."""
    has_labels = frame.index.name is not None or frame.index.dtype.kind not in "iu"
    for start in range(0, len(frame), BATCH_ROWS):
        rows = frame.iloc[start : start + BATCH_ROWS]
        yield from read_arrow(pyarrow.Table.from_pandas(rows.reset_index(drop=not has_labels), preserve_index=False))


def read_parquet(paths: Sequence[str]) -> Iterator[pyarrow.RecordBatch]:
    for path in paths:
        # By default it would hold whole row groups.
        with parquet.ParquetFile(path, buffer_size=1 << 20, pre_buffer=False) as file:
            yield from file.iter_batches(BATCH_ROWS)


def encode_batches(batches: Iterable[pyarrow.RecordBatch]) -> Iterator[bytes]:
    for batch in batches:
        names = batch.schema.names
        if len(set(names)) < len(names):
            raise ValueError(f"two columns are named '{max(names, key=names.count)}'")
        pieces = [pyarrow.repeat("{", batch.num_rows).cast(TEXT)]
        for index, (name, column) in enumerate(zip(names, batch.columns)):
            key = json.dumps(name, ensure_ascii=False)
            pieces += [f",{key}:" if index else f"{key}:", encode_named(name, column).fill_null("null")]
        yield "".join(concatenate(*pieces, "}\n").to_pylist()).encode()


def concatenate(*pieces: Any) -> pyarrow.Array:
    """Row by row. A str is the same in every row."""
    typed = (pyarrow.scalar(piece, TEXT) if isinstance(piece, str) else piece for piece in (*pieces, ""))
    return compute.binary_join_element_wise(*typed)


def encode_named(name: str, column: pyarrow.Array) -> pyarrow.Array:
    try:
        return encode_column(column)
    except (TypeError, ValueError) as error:
        raise ValueError(f"the column '{name}' ({column.type}) cannot be given to awk: {error}") from None


def encode_column(column: pyarrow.Array) -> pyarrow.Array:
    """Each cell's JSON. Arrow writes the common types, many times as fast as Python."""
    kind, types = column.type, pyarrow.types
    if types.is_integer(kind) or types.is_boolean(kind) or types.is_decimal(kind):
        return column.cast(TEXT)
    if types.is_floating(kind):
        return encode_floats(column)
    if types.is_dictionary(kind):
        return encode_column(column.dictionary).take(column.indices)
    if types.is_date(kind) or types.is_time(kind) or types.is_timestamp(kind) or is_plain_text(column):
        return concatenate('"', column.cast(TEXT), '"')
    if getattr(kind, "extension_name", "") == "pandas.period":
        raise TypeError("cast it to a string or a time")
    encoder = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), default=spell)
    return pyarrow.array(map(encoder.encode, column.to_pylist()), TEXT)


def encode_floats(column: pyarrow.Array) -> pyarrow.Array:
    """A whole one keeps its point, and so its type in a resulting table."""
    texts = column.cast(pyarrow.float64()).cast(TEXT)
    for pattern, replacement in FLOAT_SPELLINGS:
        texts = compute.replace_substring_regex(texts, pattern, replacement)
    return texts


def is_plain_text(column: pyarrow.Array) -> bool:
    if column.type not in (pyarrow.string(), pyarrow.string_view(), TEXT):
        return False
    return not compute.any(compute.match_substring_regex(column.cast(TEXT), r'["\\\x00-\x1f]')).as_py()


def spell(value: object) -> str:
    if isinstance(value, bytes):
        return value.decode()
    if isinstance(value, (datetime.date, datetime.time, decimal.Decimal, uuid.UUID)):
        return str(value)
    raise TypeError("cast it to a string or a number")
