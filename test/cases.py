"""Reads program tests. test/README.md describes the two formats."""

import json
import re
import shlex
from dataclasses import dataclass, field


@dataclass
class Case:
    name: str
    tags: set = field(default_factory=set)
    script: str = ""
    files: dict = field(default_factory=dict)
    stdin: str = ""
    stdout: str | None = ""
    status: int = 0
    stderr_has: str | None = None
    stderr_lacks: str | None = None
    locale: str = "C"
    gawk_status: int | None = None


def raw(text):
    return text.encode("utf-8", "surrogateescape")


def fill_section(case, heading, text):
    kind, _, argument = heading.partition(" ")
    if kind == "file":
        case.files[argument] = text
    elif kind == "status":
        case.status = int(argument)
    elif kind == "stderr":
        case.stderr_has, case.stderr_lacks = text.removesuffix("\n"), None
    elif kind in ("stdin", "stdout"):
        setattr(case, kind, text)
    else:
        raise ValueError(f"{case.name}: unknown section '{heading}'")


def read_script_cases(path):
    for block in re.split(r"^=== ", path.read_text(), flags=re.M)[1:]:
        title, _, body = (block.rstrip("\n") + "\n").partition("\n")
        script, *sections = re.split(r"^--- (.*)\n", body, flags=re.M)
        tags = set(re.findall(r"\[([\w.-]+)\]", title))
        name = f"{path.stem}: {title.split(' [')[0]}"
        case = Case(name, tags, script, stderr_lacks=".", locale="C.UTF-8" if "utf8" in tags else "C")
        if not sections:
            raise ValueError(f"{name}: expects nothing")
        for heading, text in zip(sections[::2], sections[1::2]):
            fill_section(case, heading, text)
        yield case


def is_for_gawk(path, row):
    own_options = ("--escapes", "--sub-rules", "--header", "--encoding", "--ocsv", "--csv")
    needs_gawk_5_3 = "unicode" in row["name"] or row["name"] == "gawk-string-slash"
    is_table = path.stem in ("tables", "saved")
    return not is_table and not needs_gawk_5_3 and not any(a.startswith(own_options) for a in row["args"])


def read_json_cases(path):
    for row in map(json.loads, path.read_text().splitlines()):
        yield Case(
            f"{path.stem}: {row['name']}",
            set() if is_for_gawk(path, row) else {"jitawk"},
            shlex.join(["awk", *row["args"]]),
            row.get("files", {}),
            row.get("stdin", ""),
            row.get("stdout"),
            row.get("status", 0),
            row.get("stderr_has"),
            row.get("stderr_lacks"),
            row.get("locale", "C"),
            row.get("gawk_status"),
        )


def read_cases(folder):
    for path in sorted(folder.iterdir()):
        yield from read_json_cases(path) if path.suffix == ".jsonl" else read_script_cases(path)
