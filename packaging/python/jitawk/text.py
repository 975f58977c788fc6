"""Text is UTF-8 in every locale. Other bytes are lone surrogates in a str, so that none is lost."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator


def encode(text: str | bytes) -> bytes:
    return text.encode(errors="surrogateescape") if isinstance(text, str) else text


def decode(data: bytes | bytearray) -> str:
    return data.decode(errors="surrogateescape")


def split_lines(blocks: Iterable[bytes]) -> Iterator[str]:
    """If the blocks end in an error, a line that it cut short is not given."""
    pending = bytearray()
    for block in blocks:
        before, newline, after = block.rpartition(b"\n")
        if newline:
            yield from decode(pending + before).split("\n")
            pending.clear()
        pending += after
    if pending:
        yield decode(pending)


def utf8_environment() -> dict[str, str]:
    """Makes awk's characters Python's, and leaves the rest of the locale as it is."""
    environment = dict(os.environ)
    if overriding := environment.get("LC_ALL"):
        environment = {name: value for name, value in environment.items() if not name.startswith("LC_")}
        environment["LANG"] = overriding
    return {**environment, "LC_CTYPE": "C.UTF-8"}
