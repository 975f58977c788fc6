"""States lie in files and travel in small chunks, since Spark holds an object whole and takes none over 2 GB."""

import collections
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from .notices import join_warnings

CHUNK_BYTES = 128 << 10
# A frame's head ends with the size of its body (docs/states.md).
HEAD_BYTES = 24
HASH_BYTES = 8

# These are plain tuples because a class that is sent by value would be pickled again with every chunk.
Label = tuple[int, int, int, bytes, tuple[str, ...]]
Chunk = tuple[Label, int, bytes]


@dataclass(frozen=True, order=True)
class State:
    """Of one shard, and of the parts from `first` on. The first part is number zero. Its fields are a Label."""

    shard: int
    first: int
    size: int
    checksum: bytes
    warnings: tuple[str, ...]

    def path(self, folder: Path) -> Path:
        return folder / f"{self.shard}-{self.first}-{self.checksum.hex()}"


def cut_states(file: IO[bytes], first_shard: int, first: int, warnings: tuple[str, ...]) -> Iterator[Chunk]:
    """The file has a state for each shard. Only the first carries the warnings, so that they count once."""
    shard, start = first_shard, 0
    while head := os.pread(file.fileno(), HEAD_BYTES, start):
        size = HEAD_BYTES + int.from_bytes(head[-8:], "little") + HASH_BYTES
        label = (shard, first, size, os.pread(file.fileno(), HASH_BYTES, start + size - HASH_BYTES), warnings)
        for offset in range(0, size, CHUNK_BYTES):
            yield label, offset, os.pread(file.fileno(), min(CHUNK_BYTES, size - offset), start + offset)
        shard, start, warnings = shard + 1, start + size, ()


def save_states(chunks: Iterable[Chunk], folder: Path) -> list[State]:
    """The chunks may come in any order. Returns the states that are whole, in order."""
    saved: collections.Counter[State] = collections.Counter()
    for label, offset, data in chunks:
        state = State(*label)
        with state.path(folder).open("r+b" if state in saved else "wb") as file:
            file.seek(offset)
            saved[state] += file.write(data)
    return sorted(state for state, size in saved.items() if size == state.size)


def list_warnings(states: Iterable[State]) -> tuple[str, ...]:
    return join_warnings(warning for state in states for warning in state.warnings)
