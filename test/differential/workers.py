"""Programs whose main rules suit worker threads, over the same input as the streams."""

from generator import Removable
from streams import StreamGenerator


class WorkerGenerator(StreamGenerator):
    def statement_for_workers(self, has_names):
        key, field, other = self.key(), self.field(), self.field()
        named = [
            "print FIELDS[2], length(FIELDS)",
            'print @"note", @"key"',
            r'print FIELDS[3]; $0 = "{\"inner\":" NR "}"; print FIELDS[3], FIELDS[1]',
        ]
        return self.pick(
            f"counts[{key}]++; mixed[{key}] += {field}",
            f"names[{key}] = {field}",
            f"if (!seen[{key}]++) print NR, {field}",
            f"if ({field} + 0 > n1) {{ n1 = {field} + 0; s2 = {other} }}",
            f"n2 += {field} * {other}; i2 += NF",
            f"print {field}, {other}, NF, FNR, FILENAME",
            f"print {field} / 7, {other} / 3 \"\"",
            f"{self.pick('$2', '$5', '$1')} = {other}; print",
            f"if ($2 == {self.random.randrange(100)}) {self.pick('v1', 's1', 'own')} = {field}",
            f"if ($2 % 50 == 7) {self.pick('v1', 's1', 'own')} = $0",
            f'v2 = ""; for (i1 = 1; i1 <= NF; i1++) v2 = v2 $i1 {field}; print length(v2)',
            "print split($0, pieces), pieces[2]",
            f"print toupper({field}), length({other}), substr($0, 4, 6)",
            "if ($2 == 9) { getline; print $1 }",
            "if ($2 == 11 && (getline line) > 0) print length(line)",
            f'print {field} == "get", $0 ~ /bot/',
            *(named if has_names else []),
        )

    def program(self, settings):
        def rule():
            pattern = self.pick("", "", "", "/Bot/", "/é|GET/", "$2 > 50", "FNR > 1", "NF == 4")
            count, has_names = self.random.randint(1, 2), settings.format == "jsonl"
            statements = (Removable([self.statement_for_workers(has_names), "\n"]) for _ in range(count))
            return Removable([pattern, "{", *statements, "}\n"])

        upset = Removable([f"NR == {self.turn} {{", self.upset(), "}\n"] if self.chance(0.3) else [])
        rules = [rule() for _ in range(self.pick(1, 1, 2))]
        ending = [self.late_getline(), "END { IGNORECASE = 0 }\n", self.report()]
        return ["", "BEGIN { delete counts }\n", *settings.rules(), upset, *rules, *ending]
