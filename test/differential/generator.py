"""Seeded, valid, terminating awk programs that lean on the traps of type inference.

A program is a tree of lists and strings, so that the shrinker can cut at any node. Variables keep a
"flavour" most of the time: that lets inference unbox them, and a rare stray value then tests it.
"""

import random

from vocabulary import COMPARISONS, EDGES, FORMATS, INTEGERS, PRELUDE, REGEXES, STRINGS, WORDS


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
            return self.pick("$1", "$2", "$3", "$5", "$0", "$(NR % 3 + 1)", "$(length(s1) % 4)")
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
        elif flavour == "any" and self.chance(0.15):
            parts = self.maybe_unchanged(depth - 1)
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
            lambda: ["split(", text(), ", few,", self.pick('"a"', '" "', '"."'), ") + length(few[1]) + few[3]"],
            lambda: ["split(", text(), ", pieces,", self.pick(*REGEXES[:3]), ") + length(pieces[1])"],
            lambda: ["finite(", integer(), "^", self.pick("2", "3"), ")"],
            lambda: [self.pick("and(", "or(", "xor(", "rshift("), "length(", text(), "), 3)"],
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

        def which():
            return self.pick("1", "2", '"g"')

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
            lambda: [f'substr(gensub({self.pick(*REGEXES)}, "<&>", {which()},', anything(), '""), 1, 60)'],
        )()

    def maybe_unchanged(self, depth):
        """Input is always fresh: gawk's gensub makes a string of any that has served as a number."""
        fresh = ["as_input(", self.expression("any", depth), '"")']
        other = self.pick("unset", "10", '"10"')
        target = self.pick(fresh, other, [self.condition(depth), "?", fresh, ":", other])
        return [f'gensub({self.pick(*REGEXES)}, "", 1,', target, ")"]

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
        if self.chance(0.3):
            return [target, self.pick("*= -1", "*= 0", "%= 7", "%= -2", "^= 1", "*= 3" if depth else "/= 4")]
        return [target, self.pick("+=", "-="), self.expression("integer", depth), "% 1000"]

    def argument(self, flavour, depth):
        """Never a bare element: if it is new, gawk 5.2 goes on to use freed memory."""
        while "[" in (text := render(value := self.expression(flavour, depth))) and text.endswith("]"):
            pass
        return value

    def call(self, flavour, depth):
        name, result = self.pick(*self.functions)
        if result != flavour and not self.chance(self.stray):
            return [self.leaf(flavour, depth)]
        arguments = [
            self.pick(*self.arrays["any"]),
            ",",
            self.pick(*self.arrays["any"]),
            ",",
            self.argument("integer", depth),
            ",",
            self.argument(result, depth),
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

    def long_loop(self):
        """Runs for long enough to outgrow a small integer, a dense array or a string's storage."""
        array, integer = self.pick("counts", "names", "mixed"), self.pick(*self.variables["integer"])
        element = self.expression({"counts": "number", "names": "text"}.get(array, "any"), 0)
        step = self.pick(
            [f"{integer} = finite({integer} * 3 + step)"],
            [f"{integer} += {integer} % 1e17 + 1"],
            [f"{integer} = ({integer} * 1103515245 + 12345) % 2147483648"],
            [f"{array}[step] =", element],
            [f"{array}[step * {self.pick(2, -1, 0.5, 1000)}] =", element],
            [f"{array}[step % 7, step % 3] =", element],
            ["counts[step]", self.pick("++", "+= 0.5", "= step * step", "= counts[step - 1] + 1")],
            [f"if (step % 3) delete {array}[step]"],
            [f"if (step in {array}) n1 += {array}[step]"],
            [f"n2 += length({array}[step])"],
            ["if (length(s1) < 200) s1 = s1 step"],
        )
        first, last = self.pick(0, 1, 1, -2), self.pick(5, 20, 45)
        upwards = f"for (step = {first}; step <= {last}; step++)"
        return [self.pick(upwards, upwards, f"for (step = {last}; step > {first}; step--)"), *step]

    def substitution(self):
        regex, replacement = self.pick(*REGEXES), self.pick('"x"', '""', '"1"')
        would_double = regex == "/b*/" and replacement != '""'
        name = "sub" if would_double else self.pick("sub", "gsub")
        return [f"{name}({regex}, {replacement},", self.target(self.pick("text", "any"), 1), ")"]

    def input_statement(self):
        target = self.pick("", *self.variables["any"], "mixed[1]")
        return self.pick(
            [f'print (getline {target} < "side")'],
            [f"print (getline {target})"] if self.in_main else ['close("side")'],
            ["FS =", self.pick('"a"', '"[ .]+"', '" "')],
            [self.pick("$0 = $0", "$1 = $1", "NF++", "if (NF) NF--", "NR = 7")],
        )

    def switch(self, depth):
        labels = self.random.sample(["case 0:", "case 1:", 'case "a":', "case /^[0-9]/:", 'case "":', "default:"], 3)
        arms = [[label, self.statement(depth - 1), self.pick("break\n", "")] for label in labels]
        return ["switch (", self.expression("any", 2), ") {", *arms, "}"]

    def simple_statement(self):
        def anything():
            return self.expression("any", 3)

        array = self.pick(*self.arrays["any"])
        return self.pick(
            *[lambda: self.assignment(self.pick("integer", "number", "text", "any"), 3)] * 6,
            *[lambda: ["print", anything(), ",", anything()]] * 3,
            *[self.long_loop] * 2,
            self.input_statement,
            lambda: ['printf "%s %.17g %d\\n",', anything(), ",", anything(), ",", self.expression("integer", 3)],
            self.substitution,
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
        if depth > 0 and self.chance(0.04):
            return Removable([*self.switch(depth), "\n"])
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
        if self.chance(0.3):
            call = f"{name}(second, {self.pick('first', 'own_list')}, count + 1, item, depth + 1)"
            kept = self.pick("local", "item")
            body.insert(self.pick(0, 1), Removable([f"delete own_list; if (depth < 2) {kept} = {call}\n"]))
        self.in_function, self.variables, self.arrays["any"] = False, saved, self.arrays["any"][:-2]
        self.functions.append((name, result))
        return [f"function {name}(first, second, count, item,    depth, local, own_list) {{", *body, "}\n"]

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

    def pattern(self):
        if self.chance(0.6):
            return ""
        return [self.condition(2), ",", self.condition(1)] if self.chance(0.25) else self.condition(2)

    def main_rules(self):
        self.in_main = True
        if self.chance(0.35):
            rules = [["{ own = $3 + 1\n", *(self.reduction() for _ in range(self.random.randint(1, 4))), "}\n"]]
        else:
            rules = [
                Removable([self.pattern(), self.block(2), "\n"]) for _ in range(self.random.randint(1, 2))
            ]
        self.in_main = False
        return rules

    def late_getline(self):
        """One that finds no record leaves its variable as it was."""
        statement = f"print (getline {(name := self.pick('v1', 's1', 'own'))}); print {name}"
        pattern = self.pick("END", "END", "NR == 3", "FNR == 1", "FNR == 200", "NR == 40")
        return Removable([pattern, "{", statement, "}\n"] if self.chance(0.3) else [])

    def report(self):
        scalars = [
            Removable([f'print {name}, ({name} < 5), ({name} == "")\n'])
            for names in self.variables.values()
            for name in names
        ]
        arrays = [
            Removable([f'for (key in {name}) print "@{name}", key, {name}[key]\n'])
            for name in ("counts", "names", "mixed")
        ]
        return ["END {", *scalars, *arrays, "print NR, $0 }\n"]

    def program(self, settings):
        functions = [self.function(f"f{index}") for index in range(self.random.randint(0, 3))]
        begin = [
            'BEGIN { table[0] = 1; table[1] = "b"; table[2] = 0.5; delete mixed }\n',
            Removable(["BEGIN", self.block(2), "\n"]),
        ]
        return [
            PRELUDE,
            *functions,
            *settings.rules(),
            *begin,
            *self.main_rules(),
            Removable(["END", self.block(2), "\n"]),
            self.late_getline(),
            self.report(),
        ]

    def assignments(self, names):
        return [f"{name}={self.pick(*WORDS, '')}" for name in names if self.chance(0.3)]

    def rows(self):
        return [self.random.choices(WORDS, k=self.random.randint(0, 5)) for _ in range(self.pick(1, 3, 6, 40))]
