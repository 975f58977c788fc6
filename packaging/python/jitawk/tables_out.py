"""Builds a table from what --ojsonl prints. A column's type is chosen from all its cells, and changes none of them."""

from __future__ import annotations

import itertools
import json
import math
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

import pyarrow  # type: ignore[import-untyped, import-not-found, unused-ignore]

FLOAT_DIGITS = 17


class Number(str):
    """As it was printed, since its column may turn out to be text."""

    __slots__ = ()


class Integer(Number):
    __slots__ = ()


def build_table(lines: Iterable[str], options: Sequence[str]) -> pyarrow.Table:
    decoder = json.JSONDecoder(parse_int=Integer, parse_float=Number, parse_constant=Number)
    columns = gather(parse_row(decoder, line) for line in lines) or {name: [] for name in list_given_names(options)}
    return pyarrow.table({name: build_column(name, cells) for name, cells in columns.items()})


def list_given_names(options: Sequence[str]) -> list[str]:
    lists = [option.partition("=")[2] for option in options if option.startswith("--oheader=")]
    return lists[-1].split(",") if lists else []


def parse_row(decoder: json.JSONDecoder, line: str) -> dict[str, Any]:
    try:
        row = decoder.decode(line)
    except ValueError:
        row = None
    if not isinstance(row, dict):
        raise ValueError(f"the program wrote {line[:80]!r}, which is no row of a table; use print, and not printf")
    return row


def gather(rows: Iterable[dict[str, Any]]) -> dict[str, list[Any]]:
    """A cell that a row lacks is null."""
    columns: dict[str, list[Any]] = {}
    for count, row in enumerate(rows):
        if not row.keys() <= columns.keys():
            columns.update({name: [None] * count for name in row if name not in columns})
        for name, cells in columns.items():
            cells.append(row.get(name))
    return columns


def build_column(name: str, cells: list[Any]) -> pyarrow.Array:
    kinds = set(map(type, cells)) - {type(None)}
    if kinds <= {bool}:
        return pyarrow.array(cells)
    if kinds == {list}:
        return build_lists(name, cells)
    if kinds == {dict}:
        return build_structs(name, cells)
    if kinds & {list, dict}:
        raise ValueError(f"the column '{name}' has arrays or objects among other values")
    return build_scalars([Integer(int(cell)) if isinstance(cell, bool) else cell for cell in cells])


def build_lists(name: str, cells: list[Any]) -> pyarrow.Array:
    offsets = itertools.accumulate((len(cell or ()) for cell in cells), initial=0)
    items = build_column(name, [item for cell in cells for item in cell or ()])
    return pyarrow.ListArray.from_arrays(list(offsets), items, mask=find_nulls(cells))


def build_structs(name: str, cells: list[Any]) -> pyarrow.Array:
    members = gather(cell or {} for cell in cells)
    if not members:
        return pyarrow.array(cells, pyarrow.struct([]))
    arrays = [build_column(f"{name}.{member}", values) for member, values in members.items()]
    return pyarrow.StructArray.from_arrays(arrays, list(members), mask=find_nulls(cells))


def find_nulls(cells: list[Any]) -> pyarrow.Array:
    return pyarrow.array([cell is None for cell in cells])


def build_scalars(cells: list[str | None]) -> pyarrow.Array:
    """Among numbers, an empty cell is a missing one."""
    filled = list(filter(None, cells))
    kinds = set(map(type, filled))
    if kinds == {Integer} and (kind := choose_integer_type(filled)) is not None:
        return pyarrow.array([int(cell) if cell else None for cell in cells], kind)
    if kinds and str not in kinds and all(map(fits_float, filled)):
        return pyarrow.array([float(cell) if cell else None for cell in cells], pyarrow.float64())
    return pyarrow.array(cells, pyarrow.string())


def choose_integer_type(texts: list[str]) -> pyarrow.DataType | None:
    if max(map(len, texts)) > len(str(2**64)):
        return None
    values = list(map(int, texts))
    if -(2**63) <= min(values) and max(values) < 2**63:
        return pyarrow.int64()
    return pyarrow.uint64() if 0 <= min(values) and max(values) < 2**64 else None


def fits_float(text: str) -> bool:
    """Not if it would lose digits, as a long ID would, or is out of range."""
    value = float(text)
    if isinstance(text, Integer) or value == 0 or math.isinf(value):
        return Decimal(text) == Decimal(value)
    return len(text) <= FLOAT_DIGITS or len(text.lower().partition("e")[0].replace(".", "").strip("-0")) <= FLOAT_DIGITS
