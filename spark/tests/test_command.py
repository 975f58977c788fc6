import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import jitawk
import pytest
from pyspark import cloudpickle

import jitawk_spark
from jitawk_spark import AwkError
from jitawk_spark.command import execute, parse
from jitawk_spark.inputs import cut_local_files
from jitawk_spark.options import first_option
from jitawk_spark.paths import list_local_files, local_path
from jitawk_spark.tasks import Executable, Pass

PACKAGE = Path(__file__).resolve().parents[1]


@pytest.mark.parametrize(
    "words, arguments",
    [
        ("-F , --csv P a b", "-F , --csv -- P"),
        ("-F, -v x=1 --header=2 -- P a b", "-F, -v x=1 --header=2 -- P"),
        ("-bf prog --assign x=1 a b", "-bf prog --assign x=1"),
        ("--field-sep : --source=P a b", "--field-sep : --source=P"),
        ("--master local --header --output=out P a b", "--header -- P"),
        ("--cs --re --ch -Lfatal P a b", "--cs --re --ch -Lfatal -- P"),
        ("-dv -oe P a b", "-dv -oe -- P"),
        ("-W assign x=1 -Wfile prog -- a b", "-W assign x=1 -Wfile prog"),
    ],
)
def test_paths_are_told_from_awks_arguments(words, arguments):
    command = parse(words.split())
    assert (command.arguments, command.paths) == (arguments.split(), ["a", "b"])


def test_every_option_of_jitawks_takes_the_words_that_its_help_shows():
    unusable = "--partial --range --input-name --survey --surveyed --shards --lines --compile --emit --explain-escapes"
    unusable += " --target"
    rows = re.findall(r"^  (?:(-\w), |    )(--[\w-]+)(=?)", jitawk.call(["--help"]).stdout, re.M)
    expected = {word: 1 + len(equals) for *words, equals in rows for word in words if word}
    expected |= dict.fromkeys(unusable.split(), 1)
    assert len(expected) > 60
    assert {word: len(first_option([word, "next"]).words) for word in expected} == expected


@pytest.mark.parametrize("words", ["P", "-f prog", "--master", "--part-size=0 P a", "--conf x P a"])
def test_misuse(words):
    with pytest.raises(AwkError, match="jitawk-spark --help"):
        parse(words.split())


@pytest.mark.parametrize(
    "name, path",
    [
        ("hdfs:/x", None),
        ("s3a://bucket/x", None),
        ("12:00/x", "12:00/x"),
        ("log:1", "log:1"),
        ("./hdfs:/x", "./hdfs:/x"),
        ("file:/a%20b#1?", "/a b#1?"),
        ("FILE://localhost/x", "/x"),
    ],
)
def test_urls_are_told_from_local_paths(name, path):
    assert local_path(name) == path


def test_a_file_url_with_a_host_is_refused():
    with pytest.raises(AwkError, match="names a host"):
        local_path("file://data/x")


@pytest.mark.parametrize("words", ["1 {}", "-f {} plain", "--incl={} 1 plain"])
@pytest.mark.parametrize("name", ["-", "/dev/stdin", "/dev/fd/{}", "/proc/self/fd/{}", "link", "own/plain", "pipe"])
def test_what_only_the_driver_could_read_is_refused(tmp_path, monkeypatch, words, name):
    monkeypatch.chdir(tmp_path)
    os.mkfifo("pipe")
    os.symlink("/proc/self/cwd", "own")
    with open("plain", "w") as file:
        os.symlink(f"/dev/fd/{file.fileno()}", "link")
        name = name.format(file.fileno())
        with pytest.raises(AwkError, match=f"'{name}' is not a regular file"):
            execute(parse(words.format(name).split()))


def test_other_links_are_followed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    os.makedirs("a/b")
    Path("plain").touch()
    os.symlink("../../plain", "a/b/file")
    os.symlink("a/b", "link")
    assert list_local_files("link") == ["link/file"]


@pytest.mark.parametrize("option", ["--master=sc://localhost", "--conf=spark.api.mode=connect"])
def test_spark_connect_is_refused(option):
    with pytest.raises(AwkError, match="Spark Connect cannot run this"):
        execute(parse([option, "1", __file__]))


@pytest.mark.parametrize(
    "settings",
    [{}, {"LC_CTYPE": "C"}, {"LC_CTYPE": "C.UTF-8"}, {"LANG": "absent", "LANGUAGE": "de", "LOCPATH": "", "TZDIR": "z"}],
)
def test_settings_are_as_the_user_gave_them(settings):
    script = "import runpy, sys; print(sorted(runpy.run_path(sys.argv[1])['user_settings']().items()))"
    command = [sys.executable, "-c", script, PACKAGE / "src/jitawk_spark/environment.py"]
    assert subprocess.check_output(command, env=settings, text=True) == f"{sorted(settings.items())}\n"


def test_the_command_has_the_users_locale_streams_and_status(tmp_path, spark_folder):
    (tmp_path / "in").write_bytes("café\n".encode())
    program = r"""{ print length($0) }
        END { getline line < "-"; print line, length(line); print "\351" > "/dev/stderr"; exit 3 }"""
    result = subprocess.run(
        [Path(sys.executable).with_name("jitawk-spark"), "--master=local[1]", program, tmp_path / "in"],
        env={name: value for name, value in os.environ.items() if not re.match("LANG|LC_", name)},
        input="é\n".encode(),
        capture_output=True,
    )
    assert (result.returncode, result.stdout.decode(), result.stderr[-2:]) == (3, "5\né 2\n", b"\351\n")


def test_tasks_need_no_package_of_ours():
    cloudpickle.register_pickle_by_value(jitawk_spark)
    task = cloudpickle.dumps(Pass(Executable("shipped", ".", {}), None, None))
    script = """import pickle, sys
sys.modules.update(jitawk=None, jitawk_spark=None)
print(pickle.load(sys.stdin.buffer).executable.name)"""
    assert subprocess.check_output([sys.executable, "-c", script], input=task) == b"shipped\n"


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
