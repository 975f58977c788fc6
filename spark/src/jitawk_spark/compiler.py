"""Checks a program and compiles it, on the driver."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import jitawk

from .environment import user_environment
from .errors import AwkError
from .options import list_options
from .paths import refuse_stream

REFUSED_OPTIONS = {"files-from": "give the paths as operands", "ocompress": "compress the output afterwards"}


@dataclass(frozen=True)
class Facts:
    """What jitawk --partial=check says of a program."""

    surveys: int
    loads_first_file: bool
    has_keys: bool
    separator: bytes
    decodes: bool
    needs_oniguruma: bool


def check(arguments: Sequence[str]) -> Facts:
    for option in list_options(arguments):
        if option.name in ("file", "exec", "include"):
            refuse_stream(option.value)
        if option.name in REFUSED_OPTIONS:
            raise AwkError(f"jitawk-spark: --{option.name} is not supported; {REFUSED_OPTIONS[option.name]}")
    printed = jitawk.call(["--partial=check", *arguments], user_environment()).stdout
    facts = dict(line.split("=") for line in printed.split())
    return Facts(
        surveys=int(facts["surveys"]),
        loads_first_file=facts["loads-first-file"] == "1",
        has_keys=facts["has-keys"] == "1",
        separator=bytes([int(facts["separator"])]),
        decodes=facts["decodes"] == "1",
        needs_oniguruma=facts["needs-oniguruma"] == "1",
    )


def compile_to(path: Path, arguments: Sequence[str], is_static: bool) -> None:
    """A static executable runs on any executor. Some programs and inputs need libraries, which rules that out."""
    words = [f"--compile={path}", *(["--static"] if is_static else []), *arguments]
    sys.stderr.write(jitawk.call(words, user_environment()).stderr)
