#!/usr/bin/env python3
"""Random JSON, some of it damaged: --jsonl and @load "json" must read it as Python's json module does."""

import json
import random
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from seeds import make_parser

NAMES = ["a", "b", "a.b", "1", "2", "", "é", 'quote"d', "a name of over sixteen bytes"]
PATHS = [*NAMES, "a.1", "a.b.a", "b.2.a", "1.1", "a.01", "a.", ".a"]
CHARACTERS = ["a", "word ", '"', "\\", "/", "\n", "\t", "\0", "\x7f", "é", "日", "😀", "\ud800", "\udc00", "{", ","]
NUMBERS = ["0", "-0", "7", "-12", "0.5", "1e3", "1E+2", "2.5e-3", "12345678901234567890", "3.14159265358979323846"]
DAMAGE = [b"", b",", b'"', b"\\", b"]", b"}", b"[", b":", b"0", b"-", b".", b"e", b"\xc3", b"\xed\xa0\x80", b"\t", b"u"]

PROGRAM = """@load "json"
function show(value) { printf ",[%s,%s]", json::write(typeof(value)), json::write(value "") }
{
    printf "[%s", json::write($0 "")
    for (i = 1; i <= NF; i++) show($i)
    SHOW_PATHS
    printf ",%d,%s", length(FIELDS), json::write(FIELDS)
    printf ",%d,%s]\\n", json::parse($0, tree), json::write(tree)
}"""


class Number(str):
    """As it was written."""


class Members(list):
    """An object's, in order and with any repeated names."""


def make_value(rng, depth):
    def blank():
        return rng.choice(["", "", "", " ", "\t ", " \r "])

    def string(text):
        return json.dumps(text, ensure_ascii=bool(re.search("[\ud800-\udfff]", text)) or rng.random() < 0.5)

    kind = rng.randrange(7 if depth == 0 else 9) - (3 if depth == 0 else 0)
    if depth < 4 and kind < 3:
        items = [make_value(rng, depth + 1) for _ in range(rng.randrange(5))]
        if kind == 2:
            return f"{blank()}[{','.join(items)}{blank()}]"
        return "{" + ",".join(f"{blank()}{string(rng.choice(NAMES))}{blank()}:{item}" for item in items) + "}"
    text = string("".join(rng.choices(CHARACTERS, k=rng.choice([0, 1, 3, 20]))))
    return blank() + rng.choice([text, text, rng.choice(NUMBERS), rng.choice(["true", "false", "null"])]) + blank()


def make_line(rng):
    line = make_value(rng, 0).encode()
    if rng.random() < 0.3:
        cut = rng.randrange(len(line))
        line = rng.choice([line[:cut], line[:cut] + rng.choice(DAMAGE) + line[cut + rng.randrange(2) :]])
    return line.rstrip(b"\r")


def parse(text):
    def refuse(word):
        raise ValueError(word)

    return json.loads(text, parse_int=Number, parse_float=Number, parse_constant=refuse, object_pairs_hook=Members)


def whole(text):
    return re.sub("[\ud800-\udfff]", "\ufffd", text)


def children(value):
    """By name."""
    if isinstance(value, Members):
        return {whole(name): item for name, item in value}
    return {str(n): item for n, item in enumerate(value, 1)} if isinstance(value, list) else {}


def find(value, path):
    """A list of none or one."""
    if path in children(value):
        return [children(value)[path]]
    cuts = [n for n, letter in enumerate(path) if letter == "." and path[:n] in children(value)]
    return next(filter(None, (find(children(value)[path[:n]], path[n + 1 :]) for n in reversed(cuts))), [])


def agrees(value, shown):
    kind, text = shown
    if isinstance(value, list):
        return kind == "string" and repr(parse(text)) == repr(value)
    if value is None or isinstance(value, bool):
        return shown == (["unassigned", ""] if value is None else ["strnum", str(int(value))])
    return shown == ["strnum" if isinstance(value, Number) else "string", whole(value)]


def as_tree(value):
    """What an awk array keeps of it."""
    if isinstance(value, list):
        return {name: as_tree(item) for name, item in children(value).items()}
    return (type(value), whole(value) if isinstance(value, str) else value)


def check_record(text, value, output):
    members = (
        [item for _, item in value] if isinstance(value, Members) else value if isinstance(value, list) else [value]
    )
    names = [whole(name) for name, _ in value] if isinstance(value, Members) else []
    wanted = [*members, *((find(value, path) or [None])[0] for path in PATHS)]
    record, *shown, name_count, fields, status, _ = json.loads(output)
    return (
        record == text
        and len(shown) == len(wanted)
        and all(map(agrees, wanted, shown))
        and (name_count, fields or [], status) == (len(names), names, 1)
        and as_tree(parse(output)[-1]) == as_tree(value if isinstance(value, list) else [value])
    )


def main():
    parser = make_parser(__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--count", type=int, default=20000)
    args = parser.parse_args()
    rng = random.Random(args.seed)
    lines = [b"{}", *(make_line(rng) for _ in range(args.count))]
    valid, invalid = [], 0
    for line in filter(bytes.strip, lines):
        try:
            valid.append((line.decode(), parse(line.decode())))
        except ValueError:
            invalid += 1
    program = PROGRAM.replace("SHOW_PATHS", "; ".join(f"show(@{json.dumps(p, ensure_ascii=False)})" for p in PATHS))
    with tempfile.NamedTemporaryFile() as file:
        Path(file.name).write_bytes(b"\n".join(lines))
        result = subprocess.run([args.jitawk, "--jsonl=skip", program, file.name], capture_output=True, check=True)
    outputs = result.stdout.decode().split("\n")[:-1]
    faults = [
        f"{text}\n{output}" for (text, value), output in zip(valid, outputs) if not check_record(text, value, output)
    ]
    if len(outputs) != len(valid) or f"skipped {invalid} lines" not in result.stderr.decode():
        faults.append(f"{len(valid)} lines are valid and {invalid} not; jitawk took {len(outputs)}: {result.stderr}")
    print(*faults[:3], f"{len(valid)} valid lines and {invalid} invalid; {len(faults)} faults", sep="\n")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
