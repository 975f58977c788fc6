"""Brings states to the driver's disk. Its heap holds a whole partition at a time, so those must be small."""

import itertools
from collections.abc import Iterator
from pathlib import Path

from pyspark import RDD, StorageLevel

from .states import Chunk, State, save_states

PARTITION_BYTES = 16 << 20


def download(chunks: "RDD[Chunk]", folder: Path) -> list[State]:
    chunks.persist(StorageLevel.DISK_ONLY)
    try:
        while True:
            starts = chunks.filter(lambda chunk: chunk[1] == 0).collect()
            states = save_states(itertools.chain(starts, fetch_rest(chunks, starts)), folder)
            # If an executor was lost meanwhile, its part ran again, and may have written other bytes.
            if len(states) == len(starts):
                return states
    finally:
        chunks.unpersist()


def fetch_rest(chunks: "RDD[Chunk]", starts: list[Chunk]) -> Iterator[Chunk]:
    """Most states are one chunk, and then there is nothing to do."""
    places, total = {}, 0
    for label, _, data in starts:
        state = State(*label)
        places[state.shard, state.first] = total
        total += state.size - len(data)

    def choose_partition(chunk: Chunk) -> int:
        (shard, first, *_), offset, _ = chunk
        return (places[shard, first] + offset) // PARTITION_BYTES

    if total > 0:
        rest = chunks.filter(lambda chunk: chunk[1] > 0).keyBy(choose_partition)
        yield from (chunk for _, chunk in rest.partitionBy(total // PARTITION_BYTES + 1, int).toLocalIterator())
