"""Runs awk programs with jitawk, on files, text and tables."""

from .api import compile, lines, run, table
from .errors import AwkError
from .executable import call, find_executable

__all__ = ["AwkError", "call", "compile", "find_executable", "lines", "run", "table"]
