#!/usr/bin/env python3
"""Checks that each optimisation which --disable names does its work on some program, and none once it is disabled.

The compiler's show in what it prints. Those that are chosen at run time show only in a checked build's --stats.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from run_programs import HERE, list_optimisations

# The option that shows it, a program, and a regex for what is shown.
SEEN_WHEN_COMPILING = {
    "types": ("--emit=ir", "BEGIN { x = 0.5; print x * x }", r"@x: number"),
    "integers": ("--emit=ir", "BEGIN { for (i = 0; i < 9; i++) print }", r"@i: integer"),
    "inlining": ("--emit=llvm", "{ n += NF }", r"\A(?![\s\S]*call .*ops11field_count)"),
    "fixed-settings": ("--explain", "{ print $1 }", r"fixed-settings"),
    "shared-work": ("--emit=llvm", "{ print sin($1), sin($1) }", r"\A(?!([\s\S]*call .*real_function){2})"),
    "whole-numbers": ("--emit=llvm", "{ for (n = +$1; n > 1; n /= 2) c += n % 3 }", r"modulo_out_of_line"),
    "literal-scans": ("--explain", "/foo.*bar|baz/", r"a vector scan"),
    "regex-shapes": ("--explain", "/^[a-z]+$/", r"a chain of bit masks"),
    "pair-keys": ("--emit=ir", "{ a[NR, NF] }", r"key_of_(integers|numbers)"),
    "joined-keys": ("--emit=ir", "{ a[$1, $2] }", r"key_of_three"),
    "append-in-place": ("--emit=ir", "{ s = s $1 }", r"@s = append\("),
    "compiled-formats": ("--emit=ir", '{ printf "%5d", $1 }', r"write_number_conversion"),
    "single-characters": ("--emit=ir", "{ print substr($1, 2, 1) }", r"= character\("),
    "unboxed-cells": ("--emit=ir", "{ a[NR] = NF }", r"store_number"),
    "shared-rows": ("--emit=ir", "{ a[$1, $2]++; b[$1, $2] = $3 }", r"= shared_row"),
    "numerals": ("--emit=ir", "$2 > high[$1] { high[$1] = $2 }", r"= numeral_"),
    "printed-parts": ("--emit=ir", '{ print $1 ":" $2 }', r"end_last_item"),
}
THREADS = ["--jobs=2", "--chunk-size=4096"]
SEEN_WHEN_RUNNING = {
    "vector-input": ["{ n++ }"],
    "field-pruning": ["{ $0 = $0 $0 $0 $0; n += $1 }"],
    "field-index": ["{ n += $2 }"],
    "field-runs": ["{ $2 = 1; n += length($0) }"],
    "record-search": ["/absent/"],
    "json-shapes": ["--jsonl", '{ n += @"2" }'],
    "dense-arrays": ["{ a[NR] }"],
    "constant-keys": ['{ a["name"] = NR }'],
    "listed-keys": ["{ a[$1] } END { for (k in a) a[k] = 1 }"],
    "deferred-sums": ["{ a[$0]++ }"],
    "prefetch": ["{ for (i = 0; i < 9; i++) a[$2, i] = NR }"],
    "key-columns": ["{ a[$2] = NR }"],
    "number-columns": ["-F,", "{ n += $4 }"],
    "skimming": ["-F,", "{ n += $4 }"],
    "radix-sorts": ["{ a[$2] } END { asorti(a) }"],
    "sort-keys": ['function f(i, a, j, b) { return a - b } { c[NR] = NF } END { asort(c, d, "f") }'],
    "short-splits": ['{ n += split($0, a, ",") + length(a) }'],
    "seen-pieces": ['{ split($0, a, ","); n += a[2] }'],
    "value-sorts": ["{ a[NR] = NR % 7 } END { asort(a) }"],
    "ascii-marks": ["{ s = $0; n += length(s) }"],
    "parallel-sorts": ["--jobs=2", "BEGIN { for (i = 0; i < 40000; i++) a[i] = -i; asort(a) }"],
    "combined-sums": [*THREADS, "{ a[NF]++ }"],
}


def is_seen(jitawk, name, options, path):
    if name in SEEN_WHEN_COMPILING:
        report, program, sign = SEEN_WHEN_COMPILING[name]
        words = [report, program]
    else:
        words, sign = ["--engine=interp", "--stats", *SEEN_WHEN_RUNNING[name], path], rf"fast path +{name}\n"
    environment = {**os.environ, "LC_ALL": "C.UTF-8"}
    result = subprocess.run([jitawk, "--jobs=1", *options, *words], env=environment, capture_output=True, check=True)
    return re.search(sign, (result.stdout + result.stderr).decode()) is not None


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jitawk", type=lambda path: Path(path).resolve(), default=HERE.parent / "build/jitawk")
    parser.add_argument("--checked", action="store_true", help="it is a checked build")
    args = parser.parse_args()
    faults = sorted({*SEEN_WHEN_COMPILING, *SEEN_WHEN_RUNNING} ^ set(list_optimisations(args.jitawk)))
    names = [*SEEN_WHEN_COMPILING, *(SEEN_WHEN_RUNNING if args.checked else [])]
    with tempfile.NamedTemporaryFile("w") as lines:
        lines.writelines(f'["k{number % 50}", {number}, "{"word " * 6}",{number % 7},0]\n' for number in range(30000))
        lines.flush()
        for name in names:
            if [is_seen(args.jitawk, name, off, lines.name) for off in ([], [f"--disable={name}"])] != [True, False]:
                faults.append(name)
    print(f"FAIL {', '.join(faults)}" if faults else f"{len(names)} passed, 0 failed")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
