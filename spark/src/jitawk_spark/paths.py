"""Tells local paths from URLs, and lists the local files that a path stands for."""

import os
import re
from collections.abc import Iterable
from pathlib import Path
from urllib.parse import unquote

from .errors import AwkError


def local_path(name: str) -> str | None:
    """None if only Spark can reach it."""
    found = re.fullmatch(r"file:(?://([^/]*))?(.*)", name, re.I | re.S)
    if found is None:
        return None if re.match(r"[A-Za-z][A-Za-z0-9+.-]*:/", name) else name
    if found[1] not in (None, "", "localhost"):
        raise AwkError(f"jitawk-spark: '{name}' names a host; a local file's URL begins with file:///")
    return unquote(found[2], errors="surrogateescape")


def visible_in_order(names: Iterable[str]) -> list[str]:
    """Which of a folder's entries are read, on any storage."""
    return sorted(name for name in names if not name.startswith(("_", ".")))


def leads_through_proc(path: Path) -> bool:
    """As /dev/stdin and /dev/fd/3 do, which are another file in each process."""
    links = (step for step in (path, *path.parents) if step.is_symlink())
    return path.parent.resolve().is_relative_to("/proc") or any(
        leads_through_proc(link.parent / link.readlink()) for link in links
    )


def refuse_stream(path: str) -> None:
    """Input and programs are opened more than once, and by other processes."""
    is_special = os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)
    if path == "-" or is_special or (os.path.exists(path) and leads_through_proc(Path(path).absolute())):
        raise AwkError(f"jitawk-spark: '{path}' is not a regular file that other processes can read; copy it to one")


def list_local_files(path: str) -> list[str]:
    refuse_stream(path)
    if not os.path.exists(path):
        raise AwkError(f"jitawk-spark: cannot open '{path}': there is no such file or folder")
    if os.path.isdir(path):
        names = visible_in_order(os.listdir(path))
        return [file for name in names for file in list_local_files(os.path.join(path, name))]
    # awk would take it for an assignment.
    return [f"./{path}" if re.match(r"[A-Za-z_][\w:]*=", path) else path]
