"""Seeded, valid, terminating awk programs that lean on the traps of type inference.

A program is a tree of lists and strings, so that the shrinker can cut at any node. Variables keep a
"flavour" most of the time: that lets inference unbox them, and a rare stray value then tests it.
"""

import random

INTEGERS = ["0", "1", "2", "3", "5", "7", "10", "-1", "-4", "100", "65536", "2147483647", "4294967296"]
EDGES = [
    "9007199254740991",
    "9007199254740992",
    "4503599627370496",
    "1125899906842624",
    "1e15",
    "1e18",
    "1e308",
    "-0",
    "0.5",
    "-2.5",
    "0.1",
    "1e-7",
    "3.14159265",
    "123456789.5",
    "0.000123456789",
]
STRINGS = [
    '""',
    '"a"',
    '"abc"',
    '"10"',
    '"9"',
    '"1e2"',
    '" 3 "',
    '"0"',
    '"0x1A"',
    '"-0"',
    '"3x"',
    '"a b c"',
    '"1.0"',
    '"é"',
    '"a much longer string than fits in a key"',
    '"1" SUBSEP "2"',
    '"007"',
    '"+5"',
    '".5"',
]
WORDS = [
    "0",
    "1",
    "2",
    "3",
    "10",
    "9",
    "1.0",
    "1e2",
    "-0",
    "0.0",
    "+3",
    ".5",
    "0x1A",
    "007",
    "abc",
    "a",
    "b",
    "3x",
    "é",
    "-7",
    "2.50",
    "9007199254740993",
    "0.1",
    "1e",
    "Abc",
    "a-rather-long-word-for-a-key",
]
REGEXES = ["/a/", "/[0-9]+/", "/^[a-z]/", "/b*/", "/0$/", "/a|ab|abc/", "/[^0-9]+/", "/./", "/^$/", "/(1|2)+/"]
FORMATS = ['"%d"', '"%s"', '"%5.2f"', '"%g"', '"%x"', '"%-6s|"', '"%.17g"', '"%03d"', '"%e"', '"%.3s"']
COMPARISONS = ["<", "<=", "==", "!=", ">", ">="]

PRELUDE = """
function dump(name, list,    key, keys, count, i, j, held) {
    for (key in list) keys[++count] = key ""
    for (i = 2; i <= count; i++)
        for (j = i; j > 1 && keys[j - 1] > keys[j]; j--) { held = keys[j]; keys[j] = keys[j - 1]; keys[j - 1] = held }
    for (i = 1; i <= count; i++) print name, keys[i]
}
"""


class Removable(list):
    """A statement or rule: the shrinker may drop it."""


class Expression(list):
    """The shrinker may replace it by one of its operands."""


def render(node):
    return node if isinstance(node, str) else " ".join(map(render, node))


class Generator:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.stray = self.random.choice([0, 0, 0.03, 0.15])
        self.variables = {"integer": ["i1", "i2"], "number": ["n1", "n2"], "text": ["s1", "s2"], "any": ["v1", "v2"]}
        self.arrays = {"number": ["counts"], "text": ["names"], "any": ["mixed"]}
        self.functions = []
        self.loops = 0
        self.in_loop = False
        self.in_function = False
        self.in_main = False
        self.is_pure = False
        self.is_nested = self.random.random() < 0.15

    def pick(self, *choices):
        return self.random.choice(choices)

    def chance(self, probability):
        return self.random.random() < probability

    def flavour(self, wanted):
        return self.pick("integer", "number", "text", "any") if wanted == "any" or self.chance(self.stray) else wanted

    def subscript(self, depth):
        if self.chance(0.2):
            return [self.expression("integer", depth - 1), ",", self.expression(self.pick("integer", "any"), depth - 1)]
        return self.expression(self.pick("integer", "integer", "text", "any"), depth - 1)

    def target(self, flavour, depth):
        if flavour in self.arrays and depth > 0 and self.chance(0.3):
            if self.is_nested and self.chance(0.3):
                return ["tree[", self.subscript(depth), "][", self.subscript(depth), "]"]
            return [self.pick(*self.arrays[flavour]) + "[", self.subscript(depth), "]"]
        if flavour == "any" and self.chance(0.25):
            return self.pick("$1", "$2", "$3", "$5", "$0")
        return self.pick(*self.variables[flavour])

    def leaf(self, flavour, depth):
        if self.chance(0.55):
            return self.target(flavour, depth)
        pool = {"integer": INTEGERS + ["NR", "NF"], "number": INTEGERS + EDGES, "text": STRINGS}
        return "(" + self.pick(*pool.get(flavour, ["$1", "$2", "$3", "$NF", "unset", "given", "late"])) + ")"

    def expression(self, wanted, depth):
        flavour = self.flavour(wanted)
        if depth <= 0 or self.chance(0.25) or (flavour == "any" and self.chance(0.6)):
            return Expression([self.leaf(flavour, depth)])
        if self.chance(0.08):
            parts = [
                self.condition(depth - 1),
                "?",
                self.expression(flavour, depth - 1),
                ":",
                self.expression(flavour, depth - 1),
            ]
        elif not self.is_pure and self.chance(0.15):
            parts = self.assignment(flavour, depth - 1)
        elif self.functions and not self.is_pure and self.chance(0.12):
            parts = self.call(flavour, depth - 1)
        else:
            parts = getattr(self, "number" if flavour == "any" else flavour)(depth - 1)
        return Expression(["(", *parts, ")"])

    def integer(self, depth):
        def integer():
            return self.expression("integer", depth)

        def text():
            return self.expression("text", depth)

        return self.pick(
            lambda: [integer(), self.pick("+", "-", "*", "+"), integer()],
            lambda: [integer(), self.pick("+", "-"), self.pick("1", "2")],
            lambda: [integer(), "%", self.pick("2", "7", "-3", "1000003")],
            lambda: ["int(", integer(), "/", self.pick("2", "10", "-3"), ")"],
            lambda: ["-", integer()],
            lambda: ["length(", text(), ")"],
            lambda: ["length(", self.pick(*self.arrays["any"]), ")"],
            lambda: ["index(", text(), ",", text(), ")"],
            lambda: ["match(", text(), ",", self.pick(*REGEXES), ") + RLENGTH"],
            lambda: [self.condition(depth)],
        )()

    def number(self, depth):
        def number():
            return self.expression(self.pick("number", "number", "any"), depth)

        return self.pick(
            lambda: ["finite(", number(), self.pick("+", "-", "*"), number(), ")"],
            lambda: [self.expression("integer", depth), self.pick("+", "-", "*"), self.pick(*EDGES[7:])],
            lambda: [number(), "/", self.pick("2", "3", "-7", "2.5")],
            lambda: ["finite(", number(), "%", self.pick("2", "3", "-7", "2.5"), ")"],
            lambda: [self.pick("-", "+"), number()],
            lambda: ["int(", number(), ")"],
            lambda: ["finite(", number(), "^", self.pick("2", "3", "0"), ")"],
            lambda: ["atan2(", number(), ", -1)"],
        )()

    def text(self, depth):
        def anything():
            return self.expression("any", depth)

        return self.pick(
            lambda: ["substr(", anything(), anything(), ", 1, 60)"],
            lambda: [anything(), '""'],
            lambda: [
                "substr(",
                anything(),
                ",",
                self.expression("integer", depth),
                "% 5,",
                self.pick("1", "2", "0", "9"),
                ")",
            ],
            lambda: [self.pick("toupper(", "tolower("), anything(), ")"],
            lambda: ["sprintf(", self.pick(*FORMATS), ",", anything(), ")"],
            lambda: ["gensub(", self.pick(*REGEXES), ', "<&>",', self.pick("1", "2", '"g"'), ",", anything(), '"")'],
        )()

    def condition(self, depth):
        def anything():
            return self.expression("any", depth - 1)

        return Expression(
            [
                "(",
                *self.pick(
                    lambda: [anything(), self.pick(*COMPARISONS), anything()],
                    lambda: [anything(), self.pick(*COMPARISONS), anything()],
                    lambda: [
                        self.expression("integer", depth - 1),
                        self.pick(*COMPARISONS),
                        self.expression("integer", depth - 1),
                    ],
                    lambda: [anything(), self.pick("~", "!~"), self.pick(*REGEXES)],
                    lambda: [
                        "(",
                        self.subscript(depth),
                        ") in",
                        self.pick(*self.arrays[self.pick("number", "text", "any")]),
                    ],
                    lambda: ["!", anything()],
                    lambda: [anything(), self.pick("&&", "||"), anything()],
                    lambda: ["(1e308 * 10 - 1e308 * 10) *", anything(), self.pick(*COMPARISONS), anything(), "+ 0"],
                )(),
                ")",
            ]
        )

    def assignment(self, flavour, depth):
        target = self.target(flavour, depth)
        if flavour == "text" and isinstance(target, str) and self.chance(0.4):
            return [target, "=", target, "substr(", self.expression("any", depth), ", 1, 3)"]
        if flavour == "text" or self.chance(0.5):
            return [target, "=", self.expression(flavour, depth)]
        if self.chance(0.5):
            return self.pick([target, "++"], [target, "--"], ["++", target], ["--", target])
        return [target, self.pick("+=", "-="), self.expression("integer", depth), "% 1000"]

    def call(self, flavour, depth):
        name, result = self.pick(*self.functions)
        if result != flavour and not self.chance(self.stray):
            return [self.leaf(flavour, depth)]
        arguments = [
            self.pick(*self.arrays["any"]),
            ",",
            self.pick(*self.arrays["any"]),
            ",",
            self.expression("integer", depth),
            ",",
            self.expression(result, depth),
        ]
        return [name + "(", *arguments[: self.pick(7, 7, 7, 5)], ")"]

    def block(self, depth):
        return ["{", *(self.statement(depth) for _ in range(self.random.randint(1, 4))), "}"]

    def loop(self, depth):
        self.loops += 1
        counter = f"loop{self.loops}"
        outer, self.in_loop = self.in_loop, True
        body = self.block(depth - 1)
        self.in_loop = outer
        return self.pick(
            [f"for ({counter} = 0; {counter} < 3; {counter}++)", body],
            [f"{counter} = 3; while ({counter}-- > 0)", body],
            [f"{counter} = 0; do", body, f"while (++{counter} < 2)"],
        )

    def simple_statement(self):
        def anything():
            return self.expression("any", 3)

        array = self.pick(*self.arrays["any"])
        return self.pick(
            *[lambda: self.assignment(self.pick("integer", "number", "text", "any"), 3)] * 6,
            *[lambda: ["print", anything(), ",", anything()]] * 3,
            lambda: ['printf "%s %.17g %d\\n",', anything(), ",", anything(), ",", self.expression("integer", 3)],
            lambda: [
                self.pick("sub(", "gsub("),
                self.pick(*REGEXES),
                ",",
                self.pick('"x"', '""', '"1"'),
                ",",
                self.target(self.pick("text", "any"), 1),
                ")",
            ],
            lambda: ["split(", anything(), ",", array, self.pick("", ', "a"', ', ""', ", /[0-9]/"), ")"],
            lambda: ["delete", array + "[", self.subscript(2), '""]'],
            lambda: [
                self.pick(f"delete {array}", f"for (key in {array}) i1 += length(key)", "NF = 2", "print", "print")
            ],
            lambda: [
                self.pick('CONVFMT = "%.2f"', 'OFMT = "%.3g"', 'OFS = "-"', 'SUBSEP = ":"', "print", "print", "print")
            ],
        )()

    def statement(self, depth):
        if depth > 0 and self.chance(0.2):
            otherwise = ["else", self.block(depth - 1)] if self.chance(0.5) else []
            return Removable(["if", self.condition(2), self.block(depth - 1), *otherwise, "\n"])
        if depth > 0 and self.chance(0.15):
            return Removable([*self.loop(depth), "\n"])
        if self.chance(0.08):
            jumps = ["break", "continue"] * self.in_loop + ["return"] * self.in_function + ["next"] * 3 * self.in_main
            if jumps:
                return Removable(["if", self.condition(2), self.pick(*jumps), "\n"])
        return Removable([*self.simple_statement(), "\n"])

    def function(self, name):
        result = self.pick("integer", "number", "text", "any")
        saved = {flavour: list(names) for flavour, names in self.variables.items()}
        self.variables["integer"].append("count")
        self.variables[result] += ["item", "local"]
        self.arrays["any"] += ["first", "second"]
        self.in_function = True
        body = [self.block(1), "return", self.expression(result, 2)]
        self.in_function, self.variables, self.arrays["any"] = False, saved, self.arrays["any"][:-2]
        self.functions.append((name, result))
        return [f"function {name}(first, second, count, item,    local) {{", *body, "}\n"]

    def reduction(self):
        """A statement of the kind that worker threads can run."""

        def value():
            return self.pick("$1", "$2", "$3", "$2 * 0.1", "NR", "length($0)", "own", "$1 $2", "given", "table[NR % 3]")

        slot = self.pick("n1", "n2", "s1", "v1", "counts[$1]", "names[$2]", "mixed[$1, NR % 2]", "counts[NR % 5]")
        candidate = value()
        is_first = self.pick("NR == 1", f'{slot} == ""')
        return Removable(
            [
                self.pick(
                    f"{slot} += {value()}",
                    f"{slot} -= {value()}",
                    f"{slot}++",
                    f"{slot} = {value()}",
                    f"s2 = s2 {value()}",
                    f"if ({candidate} {self.pick('<', '>', '<=', '>=')} {slot}) {slot} = {candidate}",
                    f"if ({is_first} || {slot} < {candidate}) {slot} = {candidate}",
                    f"{slot} = {slot} >= {candidate} ? {slot} : {candidate}",
                    f"{slot} = {candidate} < {slot} ? {candidate} : {slot}",
                    f"if (!($1 in counts) || {candidate} < counts[$1]) counts[$1] = {candidate}",
                    f"print {value()}, {value()}",
                    "$2 = NR; print",
                    f"if ({value()} > {value()}) next",
                    "if (FNR == 2) { v2 = v2 n1; next }",
                    "if (NR == 37 && $1 > 1) exit 3",
                    "if ($1 in table) print table[$1]",
                    "i1 = split($0, parts, /[ .]/); print parts[i1]",
                    "n2 += 1 / (NR - 45)",
                    'print NR > "/dev/stdout"',
                    "mixed[$3]",
                ),
                "\n",
            ]
        )

    def main_rules(self):
        self.in_main = True
        if self.chance(0.35):
            rules = [["{ own = $3 + 1\n", *(self.reduction() for _ in range(self.random.randint(1, 4))), "}\n"]]
        else:
            rules = [
                Removable([self.condition(2) if self.chance(0.4) else "", self.block(2), "\n"])
                for _ in range(self.random.randint(1, 2))
            ]
        self.in_main = False
        return rules

    def report(self):
        scalars = [
            Removable([f'print {name}, ({name} < 5), ({name} == "")\n'])
            for names in self.variables.values()
            for name in names
        ]
        arrays = [
            Removable([f'dump("{name}", {name}); n = 0; for (key in {name}) n += length({name}[key]); print n\n'])
            for name in ("counts", "names", "mixed")
        ]
        return ["END {", *scalars, *arrays, "print NR, $0 }\n"]

    def program(self):
        functions = [self.function(f"f{index}") for index in range(self.random.randint(0, 3))]
        finite = "function finite(x) { return x > -1e300 && x < 1e300 ? x : 1 }\n"
        begin = [
            'BEGIN { table[0] = 1; table[1] = "b"; table[2] = 0.5; delete mixed }\n',
            Removable(["BEGIN", self.block(2), "\n"]),
        ]
        return [
            PRELUDE,
            finite,
            *functions,
            *begin,
            *self.main_rules(),
            Removable(["END", self.block(2), "\n"]),
            self.report(),
        ]

    def assignments(self, names):
        return [f"{name}={self.pick(*WORDS, '')}" for name in names if self.chance(0.3)]

    def data(self):
        lines = (
            " ".join(self.random.choices(WORDS, k=self.random.randint(0, 5))) for _ in range(self.pick(1, 3, 6, 40))
        )
        return "".join(line + "\n" for line in lines)
