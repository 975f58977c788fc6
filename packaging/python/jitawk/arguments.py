"""Turns a program, its variables and its options into jitawk's arguments."""

from __future__ import annotations

import contextlib
import math
import numbers
import os
import re
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from typing import Union

from .text import encode

Value = Union[str, bytes, float, "os.PathLike[str]"]

# Linux takes no argument over 128 KB.
LONGEST_ARGUMENT = 100_000
NAME = re.compile(r"([A-Za-z_]\w*::)?[A-Za-z_]\w*", re.ASCII)
# -v reads escapes, and takes @/x/ for a regex.
NEEDS_ESCAPE = re.compile(rb'[\\"@]|[^ -~]')


class Program:
    def __init__(self, text: str, variables: Mapping[str, Value] | None, options: Sequence[str]) -> None:
        if not isinstance(text, str):
            raise TypeError("the program must be its text, as a str")
        if isinstance(options, str):
            raise TypeError(f"the options must be a list of words, as in {options.split()}")
        self.text = text
        self.options = list(options)
        self.variables = {check_name(name): escape(spell(name, value)) for name, value in (variables or {}).items()}

    @contextlib.contextmanager
    def open_arguments(self) -> Iterator[list[str]]:
        """What is too long for an argument is in a file meanwhile."""
        with contextlib.ExitStack() as files:
            words = list(self.options)
            for name, value in self.variables.items():
                if len(value) <= LONGEST_ARGUMENT:
                    words += ["-v", f"{name}={value}"]
                else:
                    words += give_source(f'BEGIN {{ {name} = "{value}" }}', files)
            yield words + give_source(self.text, files)


def give_source(text: str, files: contextlib.ExitStack) -> list[str]:
    source = encode(text)
    if len(source) <= LONGEST_ARGUMENT and b"\0" not in source:
        return ["-e", os.fsdecode(source)]
    file = files.enter_context(tempfile.NamedTemporaryFile(prefix="jitawk-", suffix=".awk"))
    file.write(source)
    file.flush()
    return ["-f", file.name]


def check_name(name: str) -> str:
    if not NAME.fullmatch(name):
        raise ValueError(f"{name!r} cannot be the name of an awk variable")
    return name


def spell(name: str, value: object) -> bytes:
    if isinstance(value, (str, bytes)):
        return encode(value)
    if isinstance(value, os.PathLike):
        return os.fsencode(value)
    if isinstance(value, numbers.Integral):
        return encode(str(int(value)))
    if isinstance(value, numbers.Real):
        # awk reads inf and nan as numbers only with a sign.
        return encode(format(float(value), "" if math.isfinite(value) else "+"))
    raise TypeError(f"the variable '{name}' must be a str, bytes, a path or a number, not {type(value).__name__}")


def escape(value: bytes) -> str:
    return NEEDS_ESCAPE.sub(lambda found: b"\\%03o" % ord(found[0]), value).decode()
