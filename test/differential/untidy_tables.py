#!/usr/bin/env python3
"""Untidy tables must be read as Python's csv reads them, and have true messages, however they are cut."""

import csv
import io
import json
import random
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from parts import Job, Refused
from seeds import make_range_parser, report_agreement, seeds_of, take_statistics

NAMES = ["id", "Item name", "n", "note"]
PROGRAMS = {
    "items": ["--ojsonl", '{ print @"id", @"item name", @"n", @"note" }'],
    "counted": ["--ojsonl", "--oheader=id,Item name,n,note,nr", '{ print @"id", @"Item name", @"n", @"note", NR }'],
    "objects": ["--ojsonl", '@"id" != "none" || @"note" == "none" || @"n" == "none" || 1'],
    "stacked": ["--ocsv", "--oheader", '@"id" != "none" || @"note" == "none" || @"n" == "none" || 1'],
}


class Tables:
    """Random files, and what must be read from them."""

    locale, format, line_end = "C.UTF-8", "csv", "\n"

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.untidiness = self.pick(0.01, 0.05, 0.3)
        self.has_comments = self.chance(0.3)
        self.rows, self.short, self.bad, self.rejected = [], [], [], ""

    def pick(self, *choices):
        return self.random.choice(choices)

    def chance(self, share):
        return self.random.random() < share

    def cell(self, separator):
        if not self.chance(self.untidiness):
            return self.pick("a", "7", "00420", "Zürich", "x y", f'"p{separator}q"', "w" * self.random.randint(1, 90))
        return self.pick('12"', 'a"b"c', '"Tides" two', '"a""b"', '"two\nlines"', '"\n\n"', '""', "", ' "x"', '"#\n#"')

    def line_that_is_no_row(self, header, separator):
        comments = ['# a,"b', "#"] if self.has_comments else []
        return self.pick("", separator * 3, f'""{separator} ', header, "\ufeff" + header, *comments)

    def add_row(self, place, names, separator):
        count = self.pick(2, 3, 5, 6) if self.chance(self.untidiness) else len(names)
        text = separator.join([f"r{len(self.rows)}", *(self.cell(separator) for _ in range(count - 1))])
        [cells] = csv.reader(io.StringIO(text, newline=""), delimiter=separator)
        if any(cell.strip() for cell in cells[len(names) :]):
            self.bad.append(place)
            self.rejected += text + "\n"
        else:
            self.short += [place] if count < len(names) else []
            self.rows.append(dict.fromkeys(NAMES, "") | dict(zip(names, cells)))
        return text

    def write(self, path, names):
        separator = self.pick(",", ",", ";", "\t", "|")
        header = separator.join(self.pick(name, f'"{name}"') for name in names)
        text = self.pick("", "", "Report\n\n", "# made today\n", f"Sales{separator * 3}\n") + header + "\n"
        # The first row settles the separator.
        text += separator.join("1234") + "\n"
        self.rows.append(dict(zip(names, "1234")))
        for _ in range(self.pick(0, 5, 80, 400)):
            place = f"{path.name}, line {text.count(chr(10)) + 1}"
            is_row = not self.chance(self.untidiness)
            text += self.add_row(place, names, separator) if is_row else self.line_that_is_no_row(header, separator)
            text += "\n"
        path.write_bytes((self.pick("", "\ufeff") + text.replace("\n", self.pick("\n", "\n", "\r\n"))).encode())

    def messages(self):
        return [(len(places), places[0]) for places in (self.short, self.bad) if places]


class ListeningJob(Job):
    def run(self, *words, data=b""):
        result = subprocess.run([*self.command, *words], input=data, cwd=self.folder, capture_output=True, timeout=120)
        if result.returncode != 0:
            raise Refused(result.returncode, result.stderr)
        self.messages, self.has_had_workers = take_statistics(result.stderr)
        return result.stdout


def read_output(kind, output):
    if kind == "stacked":
        return list(csv.DictReader(io.StringIO(output.decode(), newline=""), strict=False))
    rows = [json.loads(line, parse_int=str) for line in output.splitlines()]
    if kind == "counted" and [row.pop("nr") for row in rows] != [str(number + 1) for number in range(len(rows))]:
        return "NR is wrong"
    return rows


def check(arguments):
    jitawk, seed = arguments
    tables, ways = Tables(seed), []
    kind = tables.pick(*PROGRAMS)
    files = [f"in{number}" for number in range(tables.pick(1, 1, 3))]
    options = ["--csv", "--header", "--rejects=rejects", *(["--comments=#"] if tables.has_comments else [])]
    engines = {
        "serial": ["--jobs=1"],
        "plain": ["--jobs=1", "--disable=vector-input"],
        "threads": ["--stats=json", f"--jobs={tables.pick(2, 3, 8)}", f"--chunk-size={tables.pick(1, 16, 200, 3000)}"],
        "parts": [],
    }
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for file in files:
            tables.write(folder / file, tables.random.sample(NAMES, 4) if tables.chance(0.3) else NAMES)
        *shape, program = PROGRAMS[kind]
        for way, engine in engines.items():
            job = ListeningJob(tables, folder, [jitawk, "--engine=interp", *engine, *options, *shape, "-e", program])
            try:
                output = job.run_in_parts(files) if way == "parts" else job.run(*files)
            except Refused as refusal:
                # Lines that parts have written to files of their own cannot be restacked.
                if b"has printed other columns" in refusal.args[1] and (folder / "lines0").exists():
                    continue
                return ways, f"seed {seed} fails ({way}, {kind}): {refusal}"
            found = re.findall(r"(\d+) (?:bad )?rows?.* \((?:the first is )?(.*)\)", job.messages.decode())
            actual = read_output(kind, output), [(int(count), place) for count, place in found]
            if actual != (tables.rows, tables.messages()) or (folder / "rejects").read_text() != tables.rejected:
                rows = next((pair for pair in zip(actual[0], tables.rows) if pair[0] != pair[1]), None)
                return ways, f"seed {seed} differs ({way}, {kind}): {rows} {actual[1]} {tables.messages()}"
            ways += [way] if way != "threads" or job.has_had_workers else []
    return ways, None


def main():
    args = make_range_parser(__doc__, 200).parse_args()
    return report_agreement(check, [(args.jitawk, seed) for seed in seeds_of(args)], {"threads": 0.4, "parts": 0.8})


if __name__ == "__main__":
    sys.exit(main())
