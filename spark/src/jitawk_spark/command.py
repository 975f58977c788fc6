"""Usage: jitawk-spark [OPTION...] [AWK-OPTION...] PROGRAM PATH...

Runs an awk program on Spark. AWK-OPTIONS are jitawk's; with -f or -e there is no PROGRAM.

  --master URL        the cluster (default: Spark's local mode)
  --output DIR        write part files to this new folder, and not to standard output
  --part-size BYTES   how much of a local file one task reads
  --conf NAME=VALUE   a setting for Spark
  --help              print this help
"""

import contextlib
import io
import os
import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import cast

from pyspark.sql import SparkSession

from . import compiler
from .errors import AwkError, awk_errors
from .job import NO_CONNECT, drive
from .options import begins_with_option, first_option
from .paths import local_path, refuse_stream

OWN_OPTIONS = ("--master", "--output", "--part-size", "--conf")
PROGRAM_OPTIONS = ("file", "source", "exec")


@dataclass
class Command:
    master: str = "local[*]"
    output: str | None = None
    part_bytes: int | None = None
    settings: dict[str, str] = field(default_factory=dict)
    arguments: list[str] = field(default_factory=list)
    paths: list[str] = field(default_factory=list)

    def set_option(self, name: str, value: str) -> None:
        if name == "--master":
            self.master = value
        elif name == "--output":
            self.output = value
        elif name == "--conf" and "=" in value:
            self.settings.update([value.partition("=")[::2]])
        elif name == "--part-size" and value.isdecimal() and int(value) > 0:
            self.part_bytes = int(value)
        else:
            raise misuse(f"{name} cannot be '{value}'")


def misuse(message: str) -> AwkError:
    return AwkError(f"jitawk-spark: {message}\nTry 'jitawk-spark --help' for the options.")


def take_value(name: str, words: list[str]) -> str:
    if not words:
        raise misuse(f"{name} needs a value")
    return words.pop(0)


def parse(words: list[str]) -> Command:
    command, has_program = Command(), False
    while begins_with_option(words):
        name, equals, value = words[0].partition("=")
        if name in OWN_OPTIONS:
            words.pop(0)
            command.set_option(name, value if equals else take_value(name, words))
            continue
        option = first_option(words)
        has_program = has_program or option.name in PROGRAM_OPTIONS
        command.arguments += option.words
        words = words[len(option.words) :]
    words = words[1:] if words[:1] == ["--"] else words
    if len(words) < (1 if has_program else 2):
        raise misuse("there must be a program and at least one path")
    command.arguments += [] if has_program else ["--", words.pop(0)]
    command.paths = words
    return command


def asks_for_connect(command: Command) -> bool:
    mode = command.settings.get("spark.api.mode", os.environ.get("SPARK_API_MODE", ""))
    names = {"spark.remote", "SPARK_REMOTE", "SPARK_CONNECT_MODE_ENABLED"} & {*command.settings, *os.environ}
    return command.master.startswith("sc://") or mode.lower() == "connect" or bool(names)


@contextlib.contextmanager
def open_session(command: Command) -> Iterator[SparkSession]:
    if asks_for_connect(command):
        raise AwkError(NO_CONNECT)
    logging = Path(__file__).with_name("log4j2.properties").as_uri()
    settings = {
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": str(sys.stderr.isatty()).lower(),
        "spark.driver.maxResultSize": "0",
        "spark.driver.defaultJavaOptions": f"-Dlog4j2.configurationFile={logging}",
    }
    # Executors on other machines must be able to reach the driver.
    if re.match(r"local|spark://(localhost|127\.0\.0\.1):", command.master):
        os.environ.setdefault("SPARK_LOCAL_IP", "127.0.0.1")
        settings |= {"spark.driver.host": "127.0.0.1", "spark.driver.bindAddress": "127.0.0.1"}
        os.environ.setdefault("PYSPARK_PYTHON", sys.executable)
    builder = SparkSession.Builder().master(command.master).appName("jitawk")
    with builder.config(map={**settings, **command.settings}).getOrCreate() as spark:
        yield spark


def execute(command: Command) -> None:
    # A refusal need not wait for Spark to start.
    compiler.check(command.arguments)
    for path in filter(None, map(local_path, command.paths)):
        refuse_stream(path)
    with open_session(command) as spark:
        drive(spark, command.arguments, command.paths, command.output, command.part_bytes, is_captured=False)


def main() -> int:
    if sys.argv[1:2] in (["--help"], ["-h"]):
        print(__doc__, end="")
        return 0
    # awk's messages may quote bytes that are not text.
    cast(io.TextIOWrapper, sys.stderr).reconfigure(errors="surrogateescape")
    try:
        with awk_errors():
            execute(parse(sys.argv[1:]))
    except AwkError as error:
        if str(error):
            print(error, file=sys.stderr)
        return error.status
    return 0
