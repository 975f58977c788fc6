import io
import os
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from jitawk import AwkError, lines, run


class Endless:
    def read(self, size):
        return b"y\n" * (size // 2)


class Failing(io.StringIO):
    def read(self, size):
        if text := super().read(size):
            return text
        raise BrokenPipeError("the source has gone")


def test_the_callers_standard_input_is_left_alone():
    script = "import jitawk; print(jitawk.run('END { print NR }') + input())"
    assert subprocess.check_output([sys.executable, "-c", script], input="mine\n", text=True) == "0\nmine\n"


def test_all_three_streams_may_be_large(capsys):
    text = ("x" * 999 + "\n") * 5000
    assert run('{ print; print > "/dev/stderr" }', input=text) == text
    assert capsys.readouterr().err == text


def test_a_program_may_stop_reading():
    assert run("{ print; exit }", input=Endless()) == "y\n"


@pytest.mark.parametrize("mode", ["r", "rb"])
def test_lines_come_while_the_input_is_open(mode):
    reader, writer = os.pipe()
    with open(reader, mode) as source, open(writer, "wb", buffering=0) as sink:
        printed = lines("{ print $1 * 2 } NR == 2 { exit }", input=source)
        sink.write(b"21\n")
        assert next(printed) == "42"
        sink.write(b"1\n")
        assert list(printed) == ["2"]


@pytest.mark.parametrize("rest", ["{ print }", "BEGIN { fflush(); while (1) n++ }"])
def test_abandoned_lines_leave_nothing_behind(rest):
    before = threading.active_count(), len(os.listdir("/proc/self/fd"))
    for line in lines('BEGIN { print PROCINFO["pid"] }' + rest, input=Endless()):
        break
    assert not Path("/proc", line).exists()
    assert (threading.active_count(), len(os.listdir("/proc/self/fd"))) == before


def test_python_exits_with_lines_unfinished():
    script = "import jitawk; kept = jitawk.lines('1', input='y\\n' * 10**6); print(next(kept))"
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=60)
    assert (result.returncode, result.stdout, result.stderr) == (0, "y\n", "")


def test_a_failed_input_is_raised_and_end_does_not_run():
    with pytest.raises(BrokenPipeError, match="the source has gone"):
        run('END { print NR > "count" }', input=Failing("y\n" * 100_000))
    assert not Path("count").exists()


def test_lines_end_in_the_failure():
    printed = lines('BEGIN { print "whole"; printf "cut"; exit 1 }')
    assert next(printed) == "whole"
    with pytest.raises(AwkError, match="status 1"):
        next(printed)
