"""Usage: jitawk-spark [OPTION...] [AWK-OPTION...] PROGRAM PATH...

Runs an awk program on Spark. AWK-OPTIONS are jitawk's; with -f or -e there is no PROGRAM.

  --master URL        the cluster (default: Spark's local mode)
  --output DIR        write part files to this new folder, and not to standard output
  --part-size BYTES   how much of a local file one task reads
  --conf NAME=VALUE   a setting for Spark
  --help              print this help
"""

import contextlib
import os
import re
import signal
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from pyspark.sql import SparkSession

from . import compiler
from .errors import AwkError
from .job import run

OWN_OPTIONS = ("--master", "--output", "--part-size", "--conf")
PROGRAM_OPTIONS = ("-f", "-e", "-E", "--file", "--source", "--exec")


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


def identify(word: str, options: dict[str, bool]) -> tuple[str, bool]:
    """The jitawk option in a word that has a value, and whether that is the next word. jitawk reports what is amiss."""
    if word.startswith("--"):
        name = word.partition("=")[0]
        name = name if name in options else next((known for known in options if known.startswith(name)), name)
        return name, options.get(name, False) and "=" not in word
    for index in range(1, len(word)):
        if options.get(f"-{word[index]}"):
            return f"-{word[index]}", index == len(word) - 1
    return word, False


def take_value(name: str, words: list[str]) -> str:
    if not words:
        raise misuse(f"{name} needs a value")
    return words.pop(0)


def parse(words: list[str]) -> Command:
    command, has_program, options = Command(), False, compiler.list_options()
    while words and re.match("-.", words[0]) and (word := words.pop(0)) != "--":
        name, equals, value = word.partition("=")
        if name in OWN_OPTIONS:
            command.set_option(name, value if equals else take_value(name, words))
            continue
        name, takes_next = identify(word, options)
        has_program = has_program or name in PROGRAM_OPTIONS
        command.arguments += [word, take_value(word, words)] if takes_next else [word]
    if len(words) < (1 if has_program else 2):
        raise misuse("there must be a program and at least one path")
    command.arguments += [] if has_program else ["--", words.pop(0)]
    command.paths = words
    return command


@contextlib.contextmanager
def open_session(command: Command) -> Iterator[SparkSession]:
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


def write(data: bytes) -> None:
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    sys.stdout.buffer.write(data)
    sys.stdout.flush()


def main() -> int:
    if sys.argv[1:2] in (["--help"], ["-h"]):
        print(__doc__, end="")
        return 0
    try:
        command = parse(sys.argv[1:])
        # A refusal need not wait for Spark to start.
        compiler.check(command.arguments)
        with open_session(command) as spark:
            printed = run(spark, command.arguments, command.paths, command.output, command.part_bytes)
    except AwkError as error:
        write(error.printed)
        if str(error):
            print(error, file=sys.stderr)
        return error.status
    write(printed)
    return 0
