#!/usr/bin/env python3
"""Keeps the manual true: runs every `console` example, and compares the lists of options and built-in names.

The examples of one page share a folder and run in order. With --update, their output is written into the page.
"""

import argparse
import gzip
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent
BLOCK = re.compile(r"(?<=```console\n).*?(?=```)", re.S)
EXAMPLE = re.compile(r"^\$ (.*\n(?:> .*\n)*)((?:(?!\$ ).*\n)*)", re.M)
BUILTIN_ROW = re.compile(r"^\| (`.*?`) \| (?:POSIX|gawk|jitawk)(?:, `(.*?)`)? \|", re.M)
LIST_NAMES = """function list_names(name) {
    for (name in PROCINFO["identifiers"]) if (name != "list_names") print name (name in FUNCTAB ? "()" : "")
}
BEGIN { list_names(); exit }"""


def with_real_output(text, folder, environment):
    def run_example(example):
        command = example[1].replace("\n> ", "\n")
        result = subprocess.run(
            ["bash", "-c", command],
            cwd=folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            text=True,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            timeout=120,
        )
        return f"$ {example[1]}{result.stdout}"

    return BLOCK.sub(lambda block: EXAMPLE.sub(run_example, block[0]), text)


def check_page(page, jitawk, update):
    text = page.read_text()
    with tempfile.TemporaryDirectory() as folder:
        environment = {
            **os.environ,
            "PATH": f"{jitawk.parent}:{os.environ['PATH']}",
            "LC_ALL": "C.UTF-8",
            "HOME": folder,
            "JITAWK": str(jitawk),
            "PYTHONPATH": str(PROJECT / "packaging/python"),
            "PYTHONDONTWRITEBYTECODE": "1",
        }
        real = with_real_output(text, folder, environment)
    if update:
        page.write_text(real)
    elif real != text:
        stated, found = next(pair for pair in zip(text.splitlines(), real.splitlines()) if pair[0] != pair[1])
        print(f"FAIL {page.name} says\n    {stated}\nbut the output is\n    {found}")
    return update or real == text


def check_options(jitawk):
    def options(pattern, text):
        return {(letter, name) for letter, name in re.findall(pattern, text, re.M)}

    help_text = subprocess.run([jitawk, "--help"], capture_output=True, text=True, check=True).stdout
    expected = options(r"^ +(?:-(\w), )?--([a-z-]+)", help_text)
    manual_page = gzip.decompress((jitawk.parent / "jitawk.1.gz").read_bytes()).decode()
    listed = {
        "options.md": options(r"^\| `(?:-(\w)[^`]*`, `)?--([a-z-]+)", (PROJECT / "docs/options.md").read_text()),
        "jitawk.1": options(r'^\.TP\n\.B "(?:-(\w), )?--([a-z-]+).*\n[^.\n]', manual_page.replace("\\-", "-")),
    }
    for name, found in listed.items():
        if found != expected:
            print(f"FAIL {name} and --help differ in {sorted(found ^ expected)}")
        yield found == expected and len(found) > 0


def names_in_executable(jitawk):
    """Pairs of a name, with () if it is a function's, and what loads it."""

    def run(*arguments):
        return subprocess.run([jitawk, *arguments], stdin=subprocess.DEVNULL, capture_output=True, text=True)

    def names(*options):
        return set(run(*options, LIST_NAMES).stdout.split())

    libraries = run("-l", "unknown", "BEGIN {}").stderr.partition("libraries are ")[2].strip().split(", ")
    core = names()
    added = {f'@load "{library}"': names("-l", library) - core for library in libraries}
    added["-i inplace"] = names("-i", "inplace") - names("-l", "inplace")
    added[""] = core | {"FIELDS"}  # Which exists only in a program that names it.
    return {(name, loader) for loader, found in added.items() for name in found}


def check_builtins(jitawk):
    listed = {
        (name + ("()" if bracket else ""), loader)
        for cell, loader in BUILTIN_ROW.findall((PROJECT / "docs/functions.md").read_text())
        for name, bracket in re.findall(r"`([\w:]+)(\()?[^`]*`", cell)
    }
    existing = names_in_executable(jitawk)
    for complaint, pairs in ("lacks", existing - listed), ("wrongly lists", listed - existing):
        for name, loader in sorted(pairs):
            print(f"FAIL functions.md {complaint} {name}" + (f" under {loader}" if loader else ""))
    return listed == existing


def check_procinfo(jitawk):
    """Only one way, since the executable cannot list the elements that it reads."""
    command = [jitawk, "-M", "--csv", "BEGIN { for (key in PROCINFO) if (key !~ /^group/) print key }"]
    existing = set(subprocess.run(command, capture_output=True, text=True, check=True).stdout.split())
    section = (PROJECT / "docs/functions.md").read_text().partition("\n## `PROCINFO`")[2]
    missing = existing - set(re.findall(r'`"(\w+)"`', "".join(re.findall(r"^\|[^|]*", section, re.M))))
    for key in sorted(missing):
        print(f'FAIL functions.md lacks PROCINFO["{key}"]')
    return not missing


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jitawk", type=lambda path: Path(path).resolve(), default=PROJECT / "build/jitawk")
    parser.add_argument("--update", action="store_true")
    args = parser.parse_args()
    pages = [
        page for page in [PROJECT / "README.md", *sorted(PROJECT.glob("docs/*.md"))] if BLOCK.search(page.read_text())
    ]
    results = [
        *(check_page(page, args.jitawk, args.update) for page in pages),
        *check_options(args.jitawk),
        check_builtins(args.jitawk),
        check_procinfo(args.jitawk),
    ]
    print(f"{sum(results)} passed, {len(results) - sum(results)} failed")
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
