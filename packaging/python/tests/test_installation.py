import doctest
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import jitawk

MANUAL = Path(__file__).resolve().parents[3] / "docs/python.md"


def place_executable(path):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).touch(0o755)


@pytest.mark.parametrize(
    "site, present, found",
    [
        ("env/lib/python3.9/site-packages", ["env/bin", "bin"], "env/bin"),
        ("local/lib/python3/dist-packages", ["local/bin"], "local/bin"),
        ("target", ["target/bin", "bin"], "target/bin"),
        ("env/lib/python3.9/site-packages", ["bin"], "path"),
        ("target", ["bin"], "path"),
    ],
)
def test_the_installations_executable_comes_before_the_paths(tmp_path, site, present, found):
    shutil.copytree(Path(jitawk.__file__).parent, Path(site, "jitawk"))
    for folder in [*present, "path"]:
        place_executable(f"{folder}/jitawk")
    command = [sys.executable, "-c", "import jitawk; print(jitawk.find_executable())"]
    printed = subprocess.check_output(command, env={"PYTHONPATH": site, "PATH": "path"}, text=True)
    assert printed == f"{tmp_path / found}/jitawk\n"


def test_jitawk_names_the_executable(tmp_path, monkeypatch):
    monkeypatch.setenv("JITAWK", "./mine")
    with pytest.raises(jitawk.AwkError, match="JITAWK names './mine'"):
        jitawk.run("1")
    place_executable("mine")
    assert jitawk.find_executable() == str(tmp_path / "mine")


def call_alone(call):
    """With a copy of the package that has no executable or other package beside it. Returns the messages."""
    shutil.copytree(Path(jitawk.__file__).parent, "jitawk")
    return subprocess.run([sys.executable, "-S", "-c", f"import jitawk; jitawk.{call}"], capture_output=True).stderr


def test_a_missing_executable_is_explained(monkeypatch):
    monkeypatch.setenv("JITAWK", "")
    monkeypatch.setenv("PATH", ".")
    assert b"not on the PATH" in call_alone("run('1')")


def test_text_needs_no_other_package():
    script = "import jitawk, sys; jitawk.run('1', input='a'); print({'pyarrow', 'pandas', 'polars'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"


@pytest.mark.parametrize("call", ["table('1')", "run('1', 'a.parquet')"])
def test_a_missing_pyarrow_is_named(call):
    Path("a.parquet").touch()
    assert call_alone(call).endswith(b"pip install pyarrow\n")


def test_the_manuals_examples():
    examples = "\n".join(re.findall(r"```pycon\n(.*?)```", MANUAL.read_text(encoding="utf-8"), re.S))
    result = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(examples, {}, MANUAL.name, None, 0))
    assert result.failed == 0 and result.attempted > 5
