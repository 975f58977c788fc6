"""Everyday programs over long, regular input, in which what held for many records suddenly does not.

The fast paths only begin after some records, and each assumes something: whole numbers, ASCII, one separator,
dense subscripts, rare matches. The data breaks each assumption at some point.
"""

from generator import Generator, Removable

# Under IGNORECASE, gawk misorders a word whose first bytes cut a character, so none begins outside ASCII.
ODD_WORDS = ["0.5", "-3", "-0", "1e99", "9007199254740993", "4503599627370496", "007", "liberté", "", "1e", "1234567€"]
KEYS = ["a", "bb", "GET", "key-of-over-sixteen-bytes", "12", "x_y", "Bot"]


class StreamGenerator(Generator):
    def __init__(self, seed):
        super().__init__(seed)
        self.turn = self.pick(30, 150, 400)

    def field(self):
        return self.pick("$1", "$2", "$3", "$4", "$NF", "$(NR % 4 + 1)")

    def whole(self):
        return self.pick("$2", "$3", "NR", "i1", "($2 + i2)", "($3 * 3 + 1)", "($2 / 2)", "(NR - 100)", "($2 - $3)")

    def key(self):
        return self.pick("$1", "$4", "$1 $4", "$1, $4", '"fixed"', "tolower($1)", "substr($4, 1, 2)", self.whole())

    def everyday_statement(self):
        key, field, other, whole = self.key(), self.field(), self.field(), self.whole()
        regex, replacement = self.pick("[0-9]", "[^a-z]", "a.*b", " +", "é"), self.pick("", "-", "<&>")
        return self.pick(
            f"counts[{key}]++; mixed[{key}] += {field}",
            f"if (({key}) in counts) counts[{key}] += {field}; else counts[{key}] = 1",
            f"if ({field} > counts[{key}] + 0) counts[{key}] = {field} + 0",
            f"names[{key}] = {field}; print names[{key}], {field}",
            f"counts[{whole} % {self.pick(7, 64, 1000)}] += {other}",
            f"names[NR] = {field}; if (NR > 5) {{ s1 = names[NR - 5]; delete names[NR - 5] }}",
            f"i1 = {whole} % 2 == 0 ? {whole} / 2 : (3 * {whole} + 1) % 1000003; print i1 % 10",
            f"for (step = 0; step < 3; step++) counts[(step + {whole}) % 50]++",
            f"n1 += {field} * {other}; n2 += length({field})",
            f"print {field}, {other}, NF",
            "i2 += NF; n2 += length($0)",
            f'printf "%5d %-6s %.2f\\n", {field} % 100000, {other}, {field} % 100000',
            f"print substr($0, {whole} % 9, 3), index($0, {other} \"x\"), length($0)",
            f"for (step = 1; step <= length({field}); step++) mixed[substr({field}, step, 1)]++",
            f"split({field} \"_\" {other}, few, \"{self.pick('_', '.', 'a')}\"); print few[1], few[2] + 1, few[3] < 5",
            f"i2 = split({field} \"_\" {other}, pieces, \"_\"); print pieces[1], pieces[i2]",
            f"print toupper({field}) {other}",
            f"{self.pick('$2', '$5', '$1')} = {other}; print",
            f's1 = $0; n2 += gsub(/{regex}/, "{replacement}", s1)',
            "print and(NR, 12), xor(NR, length($1))",
            "if (NR % 50 == 0 && (getline s1) > 0) print s1, $1",
        )

    def upset(self):
        return self.pick(
            "FS = " + self.pick('"1"', '"[ ,]+"', '" "'),
            r'RS = "1?\n"',
            'OFS = "::"',
            'SUBSEP = ""',
            'CONVFMT = "%.2f"',
            "IGNORECASE = 1",
            "i1 = 0.5; i2 = 2 ^ 53",
            "delete counts",
            "print length(counts), counts[$1]",
            "nextfile",
        )

    def dense_then_sparse(self):
        size = self.pick(300, 5000, 5000, 1000000)
        stray = self.pick("1e9", "-1", "2.5", '"x"', "2 ^ 53")
        return [
            f"BEGIN {{ for (step = 0; step <= {size} + 9; step++) list[step == {size} ? {stray} : step] = step % 9\n",
            f"for (step = -1; step < {size} + 20; step++) if (step in list) n1 += list[step]\n",
            f"print n1, length(list), list[{stray}] }}\n",
        ]

    def rule(self):
        pattern = self.pick("", "", "", "/Bot/", "/é|GET 1/", "$2 > 50", '$1 == "a"', "$0 ~ /^bb/")
        statements = (Removable([self.everyday_statement(), "\n"]) for _ in range(self.random.randint(1, 3)))
        return Removable([pattern, "{", *statements, "}\n"])

    def program(self, settings):
        parts = ["", "BEGIN { delete counts }\n", *settings.rules()]
        if self.chance(0.15):
            parts.append(Removable(self.dense_then_sparse()))
        if self.chance(0.4):
            parts.append(Removable([f"NR == {self.turn} {{", self.upset(), "}\n"]))
        rules = [self.rule() for _ in range(self.pick(1, 1, 2, 3))]
        return [*parts, *rules, self.late_getline(), "END { IGNORECASE = 0 }\n", self.report()]

    def row(self, oddness):
        words = [self.pick(*KEYS), self.random.randrange(100), self.random.randrange(10**6), self.pick(*KEYS)]
        if self.chance(oddness):
            words[self.random.randrange(4)] = self.pick(*ODD_WORDS)
            words = self.pick(words, words, words, words[:2], words * 20, [])
        return list(map(str, words))

    def rows(self):
        oddness = self.pick(0.01, 0.2)
        return [self.row(oddness if number > self.turn else 0) for number in range(self.pick(200, 700))]
