"""Runs jitawk with its three streams moving at once, and leaves no process behind."""

from __future__ import annotations

import contextlib
import os
import subprocess
import sys
import threading
from collections.abc import Generator, Iterable, Sequence
from typing import IO

from .arguments import Program
from .errors import check_status
from .executable import find_executable
from .inputs import BLOCK_SIZE, Source
from .text import utf8_environment

# Once jitawk has ended, a thread may still wait for a silent input, or for a command that the program left running.
PATIENCE_SECONDS = 1


def stream(program: Program, source: Source, options: Sequence[str] = ()) -> Generator[bytes, None, None]:
    """What the program prints. A failure is raised after the last block."""
    with program.open_arguments() as words:
        # After -E every word is a file, even a=b and -x.
        child = Child([*options, *source.options, *words, "-E", os.devnull, *source.paths], source.blocks)
        try:
            yield from read_pipe(child.process.stdout)
            child.process.wait()
        except BaseException:
            child.stop()
            pass_on(child.messages())
            raise
        child.finish()


class Child:
    def __init__(self, arguments: Sequence[str], blocks: Iterable[bytes]) -> None:
        pipe = subprocess.PIPE
        self.process = subprocess.Popen(
            [find_executable(), *arguments], env=utf8_environment(), bufsize=0, stdin=pipe, stdout=pipe, stderr=pipe
        )
        self.input_error: BaseException | None = None
        self.message_blocks: list[bytes] = []
        self.threads = [
            threading.Thread(target=self.feed, args=[blocks], daemon=True),
            threading.Thread(target=self.listen, daemon=True),
        ]
        for thread in self.threads:
            thread.start()

    def feed(self, blocks: Iterable[bytes]) -> None:
        assert self.process.stdin is not None
        with self.process.stdin as pipe:
            try:
                for block in blocks:
                    if not write_whole(pipe, block):
                        break
            except BaseException as error:
                self.input_error = error
                # Before the pipe closes, or END would run on a part of the input.
                self.process.kill()

    def listen(self) -> None:
        for block in read_pipe(self.process.stderr):
            self.message_blocks.append(block)

    def messages(self) -> str:
        return b"".join(self.message_blocks).decode(errors="backslashreplace")

    def stop(self) -> None:
        self.process.kill()
        self.process.wait()
        for thread in self.threads:
            thread.join(PATIENCE_SECONDS)

    def finish(self) -> None:
        self.stop()
        if self.input_error is not None:
            raise self.input_error
        check_status(self.process.returncode, self.messages())
        pass_on(self.messages())


def read_pipe(pipe: IO[bytes] | None) -> Generator[bytes, None, None]:
    assert pipe is not None
    with pipe:
        while block := pipe.read(BLOCK_SIZE):
            yield block


def write_whole(pipe: IO[bytes], block: bytes) -> bool:
    """False if the program reads no more, which is no failure."""
    rest = memoryview(block)
    with contextlib.suppress(BrokenPipeError):
        while rest:
            rest = rest[pipe.write(rest) :]
    return not rest


def pass_on(messages: str) -> None:
    if messages:
        sys.stderr.write(messages)
