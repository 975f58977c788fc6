"""How a generated program's input is written and read: its format, separators, locale and files."""

import json

from generator import Removable

COLUMNS = ["key", "count", "size", "note", "more"]
# Each is the setting as awk spells it, and the text that is written for it.
TERMINATORS = [(r"\n", "\n")] * 4 + [(r"\0", "\0"), (r"\0", "\0"), (";", ";"), ("|", "|"), ("", "\n\n"), (";+", ";;")]
SEPARATORS = [('FS = " "', " ")] * 3 + [
    (r'FS = "\t"', "\t"),
    ('FS = ","', ","),
    ('FS = ":"', ":"),
    ('FS = "[,:]+"', ",:"),
    ('FPAT = "[^:]+"', ":"),
]
HARMLESS = ["IGNORECASE = 0", 'OFS = " "', r'ORS = "\n"', 'CONVFMT = "%.6g"', 'OFMT = "%.6g"']
OTHERS = ['OFS = "-"', r'ORS = "|\n"', 'SUBSEP = ":"', 'CONVFMT = "%.3g"', 'OFMT = "%.2f"', "OFS = 0.25"]


class Settings:
    def __init__(self, generator):
        self.pick, self.chance = generator.pick, generator.chance
        self.format = self.pick(*["plain"] * 6, "csv", "header", "csv header", "jsonl")
        self.locale = self.pick("C", "C.UTF-8", "C.UTF-8", "de_DE.UTF-8")
        self.names = ["one", "two", "three", "four", "five"][: self.pick(1, 2, 2, 5)]
        self.assignments, self.terminator, self.separator = [], "\n", ","
        if self.format in ("plain", "header"):
            spelling, self.terminator = self.pick(*TERMINATORS)
            assignment, self.separator = self.pick(*SEPARATORS)
            self.assignments = [f'RS = "{spelling}"', assignment][:: self.pick(1, -1)]

    def options(self):
        """Rows have any number of words, and gawk takes them all."""
        words = self.format.replace("header", "header bad-rows=keep").split()
        return [f"--{word}" for word in words if word != "plain"]

    def rules(self):
        """Those that make the settings, and perhaps make them again."""
        first = [*self.assignments, *([self.pick(*OTHERS)] if self.chance(0.3) else [])]
        again = self.pick(*self.assignments, *HARMLESS)
        pattern = self.pick("", "FNR == 1", "NR == 700", "NR % 2")
        return [
            f"BEGIN {{ {'; '.join(first)} }}\n",
            Removable([f"{pattern} {{ {again} }}\n"] if self.chance(0.2) else []),
        ]

    def record(self, words):
        if self.format == "jsonl":
            values = (int(word) if word.isdigit() and word[0] != "0" else word for word in words)
            return json.dumps(dict(zip(COLUMNS, values)), ensure_ascii=False)
        if "header" in self.format:
            # A price is a number in a table, and text to gawk.
            words = [word.replace("€", "語") for word in words]
        if "csv" in self.format:
            # An element's lines all begin with @, by which they are known to come in any order.
            words = [f'"{word},""\n@"' if word == "Bot" else word for word in words]
        return self.separator.join(words)

    def text(self, rows, repeats=1):
        """Returns a file's text, and that for an awk without --header, which skips the header and empty rows."""
        records = [self.record(words) for words in rows if "header" not in self.format or any(words)]
        text = "".join(record + self.terminator for record in records) * repeats
        text = text.removesuffix(self.terminator) if self.chance(0.3) else text
        return (self.record(COLUMNS) + self.terminator + text if "header" in self.format else text), text
