#!/usr/bin/env python3
"""Seeded random arithmetic under -M, compared with gawk."""

import random
import re
import subprocess
import sys

from seeds import make_range_parser, seeds_of

SIZES = [1, 3, 8, 31, 52, 53, 54, 63, 64, 65, 118, 119, 120, 127, 128, 300]
REALS = ["0.1", "2.0", "0.0", "1e3", "2.5", "1e-30", "1.5e40", "123456789.123456789", "9007199254740993.0"]
TEXTS = ["007", " 12 ", "-5", "+3", "1e2", ".5", "12abc", "abc", "", "-0.0", "-123456789012345678901234567890123456789"]
WHOLE_FORMATS = ["%d", "%25d", "%-+8d|", "%.30d", "%s"]
REAL_FORMATS = ["%.3f", "%.20g", "%e", "%12.4G", "%010.2f", "%.f"]
SETTINGS = ["53", "53", "20", "100", "200", '"double"', '"single"', '"quad"']


class Generator:
    def __init__(self, seed):
        self.random = random.Random(seed)

    def pick(self, *choices):
        return self.random.choice(choices)

    def natural(self):
        size = self.pick(*SIZES)
        number = self.pick(self.random.getrandbits(size), 2**size - 1, 2**size)
        return self.pick(str(number), str(number), hex(number))

    def integer(self):
        return f"(0 - {self.natural()})" if self.random.random() < 0.3 else self.natural()

    def divisor(self):
        return self.pick("3", "-7", "2.5", "0.1", f"({self.natural()} + 1)")

    def expression(self, depth):
        if depth == 0:
            return self.pick(
                self.integer(), self.integer(), self.pick(*REALS), f"${self.random.randint(1, len(TEXTS))}"
            )
        one, other = self.expression(depth - 1), self.expression(self.random.randrange(depth))
        return self.pick(
            f"({one} {self.pick('+', '-', '*')} {other})",
            f"({one} {self.pick('+', '-', '*')} {other})",
            f"({one} {self.pick('/', '%')} {self.divisor()})",
            f"({one} ^ {self.pick(0, 2, 3, 7)})",
            f"({self.divisor()} ^ {self.pick(-2, 2.0, 40)})",
            f"({self.pick('-', '+', '!')}({one}))",
            f"({one} {self.pick('<', '==', '>=')} {other})",
            f"int({one})",
            f"{self.pick('sqrt', 'log', 'sin', 'cos')}({self.pick(self.natural(), *REALS)})",
            f"{self.pick('exp(', 'atan2(1, ')}{self.pick(3, -2, 0.5)})",
            f"{self.pick('and', 'or', 'xor')}({self.natural()}, {self.natural()})",
            f"{self.pick('lshift', 'rshift')}({self.natural()}, {self.pick(*SIZES)})",
            f"compl({self.natural()})",
            f'strtonum("{self.natural()}")',
        )

    def statement(self):
        value = self.expression(self.pick(1, 1, 2, 3))
        return self.pick(
            f"print {value}",
            f'print {value} ""',
            f'printf "{self.pick(*WHOLE_FORMATS)}\\n", {value} + 0',
            # With PREC = "single", gawk would narrow an integer to that range just to print it.
            f'printf "{self.pick(*REAL_FORMATS)}\\n", {value} * 1.0',
            f'printf "{self.pick("%x", "%#o", "%40X", "%u")}\\n", {self.natural()}',
            f"x = {value}; x {self.pick('+=', '-=', '*=')} {self.integer()}; y = x++; print y, x, typeof(x)",
            f"delete a; a[{value}] = 1; for (k in a) print k",
        )

    def line(self):
        return f'PREC = {self.pick(*SETTINGS)}; ROUNDMODE = "{self.pick(*"NNNZUDA")}"; {self.statement()}'


def run(command, lines):
    program = "{\n" + "\n".join(lines) + "\n}"
    result = subprocess.run([*command, "-M", "-F|", program], input="|".join(TEXTS), capture_output=True, text=True)
    # gawk 5.2 does not pad these to the width.
    text = re.sub(" *([-+]inf|[-+]?nan) *", r"\1", re.sub("[-+]nan", "nan", result.stdout, flags=re.I), flags=re.I)
    return [*text.splitlines(), f"status {result.returncode}"]


def main():
    parser = make_range_parser(__doc__, 60)
    args = parser.parse_args()
    faults = []
    for seed in seeds_of(args):
        generator = Generator(seed)
        lines = [generator.line() for _ in range(100)]
        engine = "--engine=interp" if seed % 10 else f"--switch-seed={seed}" if seed % 20 else "--engine=jit"
        rows = zip([*lines, "the end"], run([args.jitawk, engine], lines), run(["gawk"], lines))
        faults += [f"seed {seed}: {line}\n  {ours}, but {theirs}" for line, ours, theirs in rows if ours != theirs]
    print(*faults[:12], f"{len(faults)} of {100 * args.count} lines differ", sep="\n")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
