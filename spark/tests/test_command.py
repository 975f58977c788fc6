import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from jitawk_spark import AwkError
from jitawk_spark.command import parse
from jitawk_spark.inputs import cut_local_files

PACKAGE = Path(__file__).resolve().parents[1]


@pytest.mark.parametrize(
    "words, arguments",
    [
        ("-F , --csv P a b", "-F , --csv -- P"),
        ("-F, -v x=1 --header=2 -- P a b", "-F, -v x=1 --header=2 -- P"),
        ("-bf prog --assign x=1 a b", "-bf prog --assign x=1"),
        ("--field-sep : --source=P a b", "--field-sep : --source=P"),
        ("--master local --header --output=out P a b", "--header -- P"),
    ],
)
def test_paths_are_told_from_awks_arguments(words, arguments):
    command = parse(words.split())
    assert (command.arguments, command.paths) == (arguments.split(), ["a", "b"])


@pytest.mark.parametrize("words", ["P", "-f prog", "--master", "--part-size=0 P a", "--conf x P a"])
def test_misuse(words):
    with pytest.raises(AwkError, match="jitawk-spark --help"):
        parse(words.split())


def test_files_are_joined_and_cut(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sizes = {"empty": 0, "first": 25, "a": 4, "b": 4, "c": 4, "large": 15, "large.gz": 15}
    for name, size in sizes.items():
        Path(name).write_bytes(b"x" * size)
    assert [" ".join(words) for words in cut_local_files(list(sizes), 10, keeps_first_whole=True)] == [
        "-- empty first",
        "-- a b",
        "-- c",
        "--range=1/2 -- large",
        "--range=2/2 -- large",
        "-- large.gz",
    ]


def test_the_installed_wheel_runs_the_manuals_example(tmp_path, spark_folder):
    shutil.copytree(PACKAGE, tmp_path / "source", ignore=shutil.ignore_patterns("*.egg-info", "build"))
    pip = [sys.executable, "-m", "pip", "--quiet"]
    subprocess.run([*pip, "wheel", "--no-deps", "./source"], cwd=tmp_path, check=True)
    subprocess.run([*pip, "install", "--no-deps", "--target=site", *tmp_path.glob("*.whl")], cwd=tmp_path, check=True)
    manual = (PACKAGE.parent / "docs/spark.md").read_text()
    example = re.search(r"```shell-session\n(.*?)```", manual, re.S)[1].splitlines(keepends=True)
    script = "".join(line[2:] for line in example if line.startswith("$ "))
    path = f"{tmp_path}/site/bin:{Path(os.environ['JITAWK']).parent}:{os.environ['PATH']}"
    environment = {**os.environ, "PATH": path, "PYTHONPATH": str(tmp_path / "site")}
    printed = subprocess.check_output(["bash", "-ec", script], cwd=tmp_path, env=environment, text=True)
    assert printed == "".join(line for line in example if not line.startswith("$ "))
