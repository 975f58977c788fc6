"""Finds the executable, and calls it where there is no input."""

from __future__ import annotations

import os
import shutil
import subprocess
from collections.abc import Mapping, Sequence
from pathlib import Path

from .errors import AwkError, check_status


def find_executable() -> str:
    """The one that JITAWK names; or else the one that was installed with this package; or else the PATH's."""
    if name := os.environ.get("JITAWK"):
        candidates, advice = [name], f"JITAWK names '{name}', which is not an executable"
    else:
        candidates = [*(str(folder / "bin/jitawk") for folder in list_installation_folders()), "jitawk"]
        advice = "the executable is not on the PATH; install it, or name it in JITAWK"
    for path in filter(None, map(shutil.which, candidates)):
        return os.path.abspath(path)
    raise AwkError(f"jitawk: {advice}")


def list_installation_folders() -> list[Path]:
    """The package is in PREFIX/lib/pythonX.Y/site-packages, or after pip's --target in the prefix itself."""
    parents = list(Path(__file__).absolute().parent.parents)
    return parents[: 4 if parents[0].name in ("site-packages", "dist-packages") else 1]


def call(arguments: Sequence[str], environment: Mapping[str, str] | None = None) -> subprocess.CompletedProcess[str]:
    """Runs jitawk with just these arguments and no input. Its output and its warnings are in the result."""
    result = subprocess.run(
        [find_executable(), *arguments],
        env=environment,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="backslashreplace",
    )
    check_status(result.returncode, result.stderr)
    return result
