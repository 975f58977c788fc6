#!/usr/bin/env python3
"""pandas must read back from --ocsv --oheader and --ojsonl the frames that it wrote."""

import io
import random
import subprocess
import sys

import pandas
from seeds import make_range_parser, report_failures, seeds_of

WORDS = ["Zürich", "a,b", 'say "hi"', "two\nlines", "00420", " padded ", "back\\slash", "tab\tbed", "😀", "x;y", "=1+1"]


def make_frame(generator, has_gaps):
    size = generator.choice([1, 3, 200])
    gaps = [None] if has_gaps else []
    columns = {
        "id": [generator.randrange(2**62) for _ in range(size)],
        "net, in €": [generator.uniform(-1e9, 1e9) for _ in range(size)],
        "share": [0.5] + [generator.choice([0.25, 1e-7, *gaps]) for _ in range(size - 1)],
        'the "note"': ["text"] + [generator.choice(WORDS + gaps) for _ in range(size - 1)],
    }
    return pandas.DataFrame(dict(generator.sample(sorted(columns.items()), len(columns))))


def check(arguments):
    jitawk, seed = arguments
    generator = random.Random(seed)
    source, target = generator.choice(["csv", "jsonl", "json"]), generator.choice(["csv", "jsonl"])
    # CSV cannot tell a gap from empty text.
    frame = make_frame(generator, has_gaps=(source, target) != ("csv", "jsonl"))
    if source == "csv":
        options, text = ["--csv", "--header"], frame.to_csv(index=False, sep=generator.choice(",;\t"))
    else:
        # to_json() rounds, so the frame is given only numbers that it keeps.
        frame = frame.assign(**{"net, in €": (frame["net, in €"] * 4).round() / 4})
        layout = {"lines": True} if source == "jsonl" else {"indent": 2}
        options, text = [f"--{source}"], frame.to_json(orient="records", **layout)
    options += ["--ocsv", "--oheader"] if target == "csv" else ["--ojsonl"]
    options += generator.choice([["--jobs=1"], ["--jobs=3", "--chunk-size=100"]])
    program = generator.choice(["1", "{ $1 = $1; print }", "{ print $1, $2, $3, $4 }"])
    result = subprocess.run([jitawk, *options, program], input=text.encode(), capture_output=True, timeout=120)
    if result.returncode != 0 or result.stderr:
        return f"seed {seed} fails with {options}: {result.stderr}"
    output = io.BytesIO(result.stdout)
    if target == "csv":
        read = pandas.read_csv(output, float_precision="round_trip")
    else:
        read = pandas.read_json(output, lines=True, dtype=False, precise_float=True)
    return None if read.equals(frame) else f"seed {seed} differs with {options} {program}\n{frame}\n{read}"


def main():
    args = make_range_parser(__doc__, 100).parse_args()
    return report_failures(check, [(args.jitawk, seed) for seed in seeds_of(args)])


if __name__ == "__main__":
    sys.exit(main())
