#!/usr/bin/env python3
"""Random tables, cut into files and compressed at random, under random programs: one job must agree with several."""

import bz2
import gzip
import json
import lzma
import os
import random
import struct
import subprocess
import sys
import tempfile
import time
import zlib
from pathlib import Path

from seeds import make_range_parser, report_agreement, seeds_of, take_statistics

COLUMNS = ["key", "count", "price", "note"]
KEYS = ["a", "bb", "7", "12", "-3", "x\x1cy", "key-of-over-sixteen-bytes", "é"]
ODD_NUMBERS = ["", "NA", "-0", "1e3", "+nan", "007", "zz", "50"]
NOTES = ["plain", "two words", "liberté", "日本語"]
QUOTED_NOTES = ['"a, b"', '"say ""no"""', '"line\nbreak"', '"\n\n"', '"cr\r\nlf"']


def bgzip_block(data):
    packer = zlib.compressobj(wbits=-15)
    body = packer.compress(data) + packer.flush()
    header = b"\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0" + struct.pack("<H", len(body) + 25)
    return header + body + struct.pack("<II", zlib.crc32(data), len(data))


def zstd_frame(data):
    return subprocess.run(["zstd", "-1"], input=data, capture_output=True, check=True).stdout


# By suffix: how to make a member, and the most that goes into one.
COMPRESSIONS = {
    ".gz": (gzip.compress, 10**6),
    ".BGZ": (bgzip_block, 60000),
    ".zst": (zstd_frame, 10**5),
    ".xz": (lambda data: lzma.compress(data, preset=0), 10**6),
    ".bz2": (lambda data: bz2.compress(data, 1), 10**6),
}


class Trial:
    def __init__(self, seed):
        self.random = random.Random(seed)
        # What was read ahead must then be cut again, and a terminator that a file lacks must not appear.
        self.changes_terminator = seed % 10 == 5
        formats = ["plain"] if self.changes_terminator else ["plain", "plain", "header", "csv", "csv header", "jsonl"]
        self.format = self.pick(*formats)
        self.line_end = self.pick(*(["\n", "\n", "\0", ";"] if self.format == "plain" else ["\n", "\r\n"]))
        self.locale = self.pick("C", "C.UTF-8", "C.UTF-8", "tr_TR.UTF-8")
        self.oddness = self.pick(0, 0, 0.002, 0.05)
        self.key_count = self.pick(0, 30, 3000)
        # Only a large compressed file is decompressed on threads.
        self.is_large = seed % 10 == 0

    def pick(self, *choices):
        return self.random.choice(choices)

    def chance(self, share):
        return self.random.random() < share

    def price(self):
        return round(self.random.uniform(0, 99), 3)

    def operand_between(self):
        return [self.pick("shift=1", "shift=2", "")] if self.chance(0.05) else []

    def row(self):
        key = f"k{self.random.randrange(self.key_count)}" if self.key_count and self.chance(0.9) else self.pick(*KEYS)
        values = [key, self.random.randrange(-20, 100), self.price(), self.pick(*NOTES)]
        if self.chance(self.oddness):
            values[self.pick(1, 2)] = self.pick(*ODD_NUMBERS)
        if self.chance(self.oddness / 2):
            return self.pick("", "", "{", "x" * 3000)
        if self.format == "jsonl":
            return json.dumps(dict(zip(COLUMNS, values)), ensure_ascii=self.chance(0.5))
        if "csv" in self.format and self.chance(self.oddness * 4):
            values[3] = self.pick(*QUOTED_NOTES)
        return ",".join(map(str, values))

    def text(self, rows):
        lines = [self.row() for _ in range(rows)]
        if "header" in self.format and (rows or self.chance(0.5)):
            lines.insert(0, ",".join(COLUMNS if self.chance(0.9) else COLUMNS[::-1]))
        mark = "\ufeff" if self.format != "plain" and self.chance(0.1) else ""
        is_ended = lines and self.chance(0.2 if self.changes_terminator else 0.8)
        return (mark + self.line_end.join(lines) + (self.line_end if is_ended else "")).encode()

    def compress(self, data, suffix):
        make_member, most = COMPRESSIONS[suffix]
        members = []
        while data or not members:
            size = self.random.randint(1, most if self.is_large else 2 * len(data) + 1)
            members.append(make_member(data[:size]))
            data = data[size:]
        return b"".join(members) + (bgzip_block(b"") if suffix == ".BGZ" else b"")

    def write_files(self, folder):
        """Returns the operands, and those of the same text uncompressed; None if a file is damaged."""
        operands, plain, is_damaged = [], [], False
        for number in range(self.pick(1, 2, 3) if self.is_large else self.pick(1, 2, 5, 12, 30)):
            data = self.text(self.pick(20000, 40000) if self.is_large else self.pick(0, 1, 7, 40, 40, 300))
            (folder / f"f{number}_").write_bytes(data)
            suffix = self.pick(*COMPRESSIONS) if self.chance(0.8 if self.is_large else 0.3) else ""
            data = self.compress(data, suffix) if suffix else data
            if suffix and self.chance(0.15 if self.is_large else 0.01):
                cut = self.random.randrange(len(data))
                data, is_damaged = self.pick(data[:cut], data[:cut] + b"?" + data[cut + 1 :], data + b"junk"), True
            (folder / f"f{number}_{suffix}").write_bytes(data)
            between = self.operand_between()
            operands += [*between, f"f{number}_{suffix}"]
            plain += [*between, f"f{number}_"]
        return operands, None if is_damaged else plain

    def field(self, column):
        is_named = self.format not in ("plain", "csv") and self.chance(0.7)
        return f'@"{column}"' if is_named else f"${COLUMNS.index(column) + 1}"

    def rule(self, n):
        key, count, price, note = map(self.field, COLUMNS)
        x, order = self.pick(count, price, f"{count} * 2"), self.pick("<", "<=", ">", ">=")
        first = self.pick("", "", "NR == 1 || ", "FNR == 1 || ", f'v{n} == "" || ')
        also = self.pick(
            f"w{n} = {note}",
            f"b{n}[{key}]++",
            f"print {x}",
            f"w{n} = w{n} {count} % 2",
            f"w{n}++",
            f'if ({count} > 9) b{n}[{note}] += {price}; else print NR > "side"',
        )
        return self.pick(
            f"{{ v{n} += {price} + shift; w{n} = {note} }}",
            f"{{ a{n}[{key}] += {price}; b{n}[{key}, {count} % 3]++ }}",
            f"{{ a{n}[{key} {note} {key}] += {x} }}",
            f"{{ t{n}[{note}][{key}] += {price} }}",
            f"{{ if ({x} {order} t{n}[{note}][{key}]) {{ t{n}[{note}][{key}] = {x}; {also} }} }}",
            f"!({key} in t{n}[{note}]) {{ t{n}[{note}][{key}]; {also} }}",
            f'BEGIN {{ t{n}["plain"]["a"] = 2; t{n}["liberté"]["b"] }} {note} in t{n} && {key} in t{n}[{note}] '
            f"{{ v{n} += t{n}[{note}][{key}] }}",
            f'BEGIN {{ t{n}["k29"] = 1 }} {{ t{n}[{key}][1]++ }}',
            f"{first}{x} {order} v{n} {{ v{n} = {x}; {also} }}",
            f"{count} % 2 && {x} {order} v{n} {{ {also}; v{n} = {x} }}",
            f"!({key} in a{n}) || {x} {order} a{n}[{key}] {{ a{n}[{key}] = {x}; {also} }}",
            f"{x} {order} a{n}[{key}] {{ a{n}[{key}] = {x}; {also} }} {count} == 5 {{ a{n}[{key}] = 0; w{n} = 1 }}",
            f"!({key} in a{n}) {{ a{n}[{key}] = NR; {also} }}",
            f"!a{n}[{key}]++",
            f'BEGIN {{ a{n}["bb"] = -2 }} a{n}[{key}]++ == 0 {{ {also} }}',
            f'{{ split({note}, p{n}, " "); if ({x} > v{n}) {{ v{n} = {x}; w{n} = p{n}[2] }} u += length(p{n}) }}',
            f"{{ top = 0; for (i = 2; i <= 3; i++) if ($i > top) {{ top = $i; at = i }} v{n} += top ? at : 0 }}",
            f"{count} % 7 == 0 {{ print file(), ARGIND, FNR, NR, NF, {note} }}",
            f"FNR == 1 {{ v{n}++; w{n} = w{n} file(); next }}",
            f"FNR == 1 {{ v{n} = {key} }} {{ a{n}[v{n}]++ }}",
            f"NR == FNR {{ a{n}[{key}]; next }} {key} in a{n} {{ v{n}++ }}",
            f"{{ getline w{n}; getline; print w{n}, $1 }}",
            f"{count} == 3 {{ if ((getline line) > 0) v{n} += length(line) }}",
            f'{{ print strftime("%F %T %Z", 1.7e9 + {price} * 4e5), mktime("2026 10 " int({price} / 3) " 2 30 0") }}',
            "{ $2 = NR; print }",
            f"{{ v{n} = (v{n} * 3 + length({note})) % 1009 }}",
            f"{{ v{n} = (v{n} * 3 + NF) % 101; if (v{n} == 7) {self.pick('nextfile', 'getline', 'delete ARGV[4]')} }}",
            f"{{ w{n} = FIELDS[2] }}",
            f"NR == {self.random.randrange(2000)} {{ exit }}",
            f"ENDFILE {{ v{n} = v{n} FNR }}",
        )

    def rule_for_settings(self):
        """These are rare, or make the program serial; another thread then reads ahead of it."""
        count, number = self.field("count"), self.random.randrange(100)
        return self.pick(
            f'FNR > 5 && {count} == {number} {{ RS = "," }} {{ u += length($0) }}',
            'FNR == 3 { FS = NR % 2 ? "," : "1" } { u += NF }',
            "{ FS = FS; IGNORECASE = NR % 3 } /PLAIN/ { u++ }",
            f"{count} == {number} {{ kept = $0 }} END {{ getline kept; print kept }}",
            f"{count} == {number} {{ kept = $0 }} FNR == 7 {{ getline kept; print kept }}",
        )

    def program(self):
        count = self.pick(1, 1, 2, 3)
        lines = ['function file() { return substr(FILENAME, 1, index(FILENAME, "_")) }', *map(self.rule, range(count))]
        if self.changes_terminator:
            lines.append('FILENAME ~ /^f[1-9]/ && FNR == 2 { RS = "," } { u = (u * 3 + length($0)) % 1009 }')
        elif self.chance(0.3):
            lines.append(self.rule_for_settings())
        for n in range(count):
            lines.append(f'END {{ printf "%s %s %.17g\\n", v{n}, w{n}, v{n}; for (k in a{n}) print k, a{n}[k]')
            lines.append(f'for (k in b{n}) printf "%s %.17g\\n", k, b{n}[k]')
            lines.append(f"for (k in t{n}) if (isarray(t{n}[k])) for (j in t{n}[k]) print k, j, typeof(t{n}[k][j]) }}")
            lines.append(f"END {{ for (k in t{n}) if (isarray(t{n}[k])) for (j in t{n}[k]) print t{n}[k][j] }}")
        return "\n".join([*lines, f"END {{ print u, NR, FNR, file(){self.pick('', ', $0', ', $2, NF')} }}"])

    def options(self):
        if self.format == "jsonl":
            return [self.pick("--jsonl", "--jsonl=skip", "--jsonl=skip")]
        if self.format == "plain":
            return ["-F,", "-v", f"RS=\\{ord(self.line_end):o}"]
        return [*(["--csv"] if "csv" in self.format else ["-F,"]), *(["--header"] if "header" in self.format else [])]


def check(job):
    jitawk, seed, engine = job
    trial = Trial(seed)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        operands, plain = trial.write_files(folder)
        options, program = trial.options(), trial.program()
        # A file that has only just changed is not read ahead of a serial program.
        time.sleep(0.025)

        def run(settings, files):
            side = folder / "side"
            side.write_bytes(b"")
            environment = {**os.environ, "LC_ALL": trial.locale, "TZ": "Europe/Oslo", "JITAWK_CACHE": "off"}
            command = [jitawk, "--stats=json", *settings, *options, program, *files]
            result = subprocess.run(command, cwd=folder, env=environment, capture_output=True, timeout=120)
            errors, has_workers = take_statistics(result.stderr)
            if has_workers:
                ways.add("threads" if "--chunk-size" in settings[-1] else "production policy")
            return result.returncode, result.stdout.replace(b"-nan", b"+nan"), side.read_bytes(), errors

        serial, ways = ["--engine=interp", "--jobs=1"], set()
        expected = run(serial, operands)
        if expected[0] not in (0, 2):
            return [], f"seed {seed}: status {expected[0]}: {expected[3]}\n{program}"
        if plain and run(serial, plain)[:3] != expected[:3]:
            return [], f"seed {seed}: compressed input gives another result"
        sizes = (5000, 40000, 262144) if trial.is_large else (1, 16, 100, 700, 5000)
        choices = [[f"--jobs={jobs}", f"--chunk-size={trial.pick(*sizes)}"] for jobs in (2, trial.pick(3, 8))]
        for choice in [*choices, *([["--jobs=2"]] if trial.is_large else [])]:
            settings = [*engine.format(seed=seed).split(), *choice]
            actual = run(settings, operands)
            if actual != expected:
                lines = [pair for pair in zip(expected[1].split(b"\n"), actual[1].split(b"\n")) if pair[0] != pair[1]]
                return [], (
                    f"seed {seed} differs with {settings} {options} {operands}\n{program}\n"
                    f"{expected[0]}, {actual[0]}; {lines[:2]}; {expected[3][:400]}, {actual[3][:400]}\n"
                )
    return ["failed alike"] if expected[0] == 2 else list(ways) or ["no worker ran"], None


def main():
    parser = make_range_parser(__doc__, 200)
    parser.add_argument("--engine", default="--engine=interp", help="options for the runs with several jobs")
    args = parser.parse_args()
    least_shares = {"threads": 0.4} if args.count >= 50 else {}
    return report_agreement(check, [(args.jitawk, seed, args.engine) for seed in seeds_of(args)], least_shares)


if __name__ == "__main__":
    sys.exit(main())
