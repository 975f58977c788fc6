import gzip
import io
import os
import pickle
import subprocess
import sys
from pathlib import Path

import pytest

import jitawk
from jitawk import AwkError, lines, run

AWKWARD = ["a\\nb\\", "a\nb\r\n", "a\0b", "@/x/", "é€😀", "\udcff", '"', "", " 007 ", "\\1234", "é\\" * 100_000]


@pytest.mark.parametrize("name", ["a=b.txt", "-x", "--", "--version", "a b;$c", "é\udcff"])
def test_a_path_is_always_a_file(name):
    Path(name).write_text("one\n")
    assert run("{ print FILENAME, $0 }", name, Path(name)) == f"{name} one\n" * 2


def test_a_file_may_be_named_like_standard_input():
    Path("-").write_text("one\n")
    assert run("1", Path("-"), "./-") == "one\none\n"


def test_the_input_takes_its_place_among_paths():
    Path("a").write_text("file\n")
    Path("b").write_text("other\n")
    assert run("1", "a", "-", "a", input="text") == "file\ntext\nfile\n"
    assert run("1", "-", "a", input=Path("b")) == "other\nfile\n"
    assert run("1", input=Path("b")) == "other\n"


def test_a_folder_is_read_on_request():
    os.mkdir("folder")
    Path("folder/a").write_text("one\n")
    assert run("1", "folder", options=["--recursive"]) == "one\n"


@pytest.mark.parametrize("function", [run, lines])
@pytest.mark.parametrize(
    "paths, keywords, message",
    [
        (["a"], {"input": ""}, "both paths and an input"),
        (["-"], {}, "there is no input"),
        (["/dev/stdin"], {}, "there is no input"),
        ([""], {}, "a path is empty"),
        (["."], {}, "is a folder"),
        ([], {"input": ["a"]}, "not list"),
        ([], {"options": "--csv"}, "a list of words"),
        ([], {"variables": {"a=b": 1}}, "cannot be the name"),
        ([], {"variables": {"a": None}}, "not NoneType"),
    ],
)
def test_what_is_ambiguous_is_refused_at_once(function, paths, keywords, message):
    with pytest.raises((TypeError, ValueError), match=message):
        function("1", *paths, **keywords)


@pytest.mark.parametrize(
    "program, printed",
    [("-$1", "1\n"), ("--n", "1\n"), ("", ""), ("#" * 300_000 + "\n1", "1\n"), ('{ print "a\0b" }', "a\0b\n")],
    ids=["minus", "decrement", "empty", "long", "nul"],
)
def test_any_text_is_the_program(program, printed):
    assert run(program, input="1\n") == printed


@pytest.mark.parametrize("value", AWKWARD, ids=lambda value: ascii(value[:8]))
def test_variables_arrive_as_they_are(value):
    assert run('BEGIN { printf "%s", x }', variables={"x": value}) == value


def test_numbers_are_numbers():
    variables = {"a": 10, "b": 0.1 + 0.2, "c": True, "d": float("inf"), "e": 1e22}
    program = "BEGIN { print (a > 9), b == 0.1 + 0.2, c, (d > 1e308), e == 1e22 }"
    assert run(program, variables=variables) == "1 1 1 1 1\n"


def test_bytes_and_paths_are_values():
    assert run("BEGIN { print a, b }", variables={"a": b"\xff", "b": Path("x/y")}) == "\udcff x/y\n"


def test_line_ends_and_invalid_bytes_are_kept():
    text = "a\r\nb\rc\x0c\u2028\udcff\n\n"
    assert run("1", input=text) == run("1", input=text.encode(errors="surrogateescape")) == text
    assert list(lines('1; END { printf "last" }', input=text)) == ["a\r", "b\rc\x0c\u2028\udcff", "", "last"]


def test_a_line_may_span_blocks():
    assert list(lines("1", input="€" * 100_000 + "\nb")) == ["€" * 100_000, "b"]


@pytest.mark.parametrize("settings", [{"LC_ALL": "C"}, {"LANG": "C"}, {"LC_ALL": "absent"}, {"LANG": "absent"}])
def test_text_is_characters_in_every_locale(settings):
    script = r"""import jitawk
print(ascii(jitawk.run('{ print length($0 x "\xe9"), toupper($0) }', input="\xe9", variables={"x": "\xe9"})))"""
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("LC_", "LANG"))}
    environment.update(settings, PYTHONUTF8="0", PYTHONCOERCECLOCALE="0")
    assert subprocess.check_output([sys.executable, "-c", script], env=environment, text=True) == "'3 \\xc9\\n'\n"


def test_bytes_are_characters_on_request():
    assert run("{ print length() }", input="é", options=["-b"]) == "2\n"


@pytest.mark.parametrize(
    "opener",
    [
        lambda: open("plain", encoding="utf-8"),
        lambda: open("plain", "rb"),
        lambda: open("plain", "rb", buffering=0),
        lambda: open("wide", encoding="utf-16"),
        lambda: gzip.open("packed"),
        lambda: io.StringIO("head\né\n"),
        lambda: io.BytesIO("head\né\n".encode()),
    ],
)
def test_a_file_is_read_from_where_it_stands(opener):
    Path("plain").write_bytes("head\né\n".encode())
    Path("wide").write_bytes("head\né\n".encode("utf-16"))
    Path("packed").write_bytes(gzip.compress("head\né\n".encode()))
    with opener() as file:
        next(file)
        assert run("1", input=file) == "é\n"
        assert not file.closed


@pytest.mark.parametrize(
    "program, paths, message, status, printed",
    [
        ("{", [], "<command line>:1", 1, b""),
        ("1", ["absent"], "cannot open 'absent'", 2, b""),
        ("1", ["absent.parquet"], "cannot open 'absent.parquet'", 2, b""),
        ("BEGIN { print 1; print 1 / x }", [], "division by zero", 2, b"1\n"),
        ("BEGIN { print 1; exit 3 }", [], "exited with status 3", 3, b"1\n"),
        ('BEGIN { system("kill -9 " PROCINFO["pid"]) }', [], "killed by signal 9", 137, b""),
    ],
)
def test_a_failure_has_awks_message_and_status(program, paths, message, status, printed):
    with pytest.raises(AwkError, match=message) as failure:
        run(program, *paths)
    copy = pickle.loads(pickle.dumps(failure.value))
    assert (str(copy), copy.status, copy.printed) == (str(failure.value), status, printed)


def test_warnings_are_passed_on(capsys):
    assert run(r'BEGIN { print "careful\377" > "/dev/stderr"; print 1 }') == "1\n"
    assert capsys.readouterr().err == "careful\\xff\n"


def test_an_executable_has_the_variables_and_options():
    jitawk.compile("{ print $2 x }", Path("-second"), variables={"x": "\\n@é"}, options=["-F:"])
    assert subprocess.check_output(["./-second"], input=b"a:b\n").decode() == "b\\n@é\n"


def test_a_refused_program_gives_no_executable():
    with pytest.raises(AwkError, match="<command line>:1"):
        jitawk.compile("{", "broken")
    assert not os.listdir()
