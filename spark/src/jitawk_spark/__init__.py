"""Runs an unchanged awk script on Spark."""

from .errors import AwkError
from .job import run

__all__ = ["AwkError", "run"]
