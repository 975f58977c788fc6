"""Write the benchmark's input files. The same seed and scale give the same bytes."""

import csv
import itertools
import json
import random
from collections.abc import Iterator
from pathlib import Path
from typing import TextIO

# Marks a folder that has every file. It is renamed whenever they change.
COMPLETE = "complete-3"
AGENTS = [
    "Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0",
    "Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 Chrome/126.0 Safari/537.36",
    "Mozilla/5.0 (iPhone; CPU iPhone OS 17_5 like Mac OS X) Mobile/15E148 Safari/604.1",
    "curl/8.5.0",
    "python-requests/2.32.3",
    "Mozilla/5.0 (compatible; ExampleBot/2.1; +http://bot.example/info)",
]
REGIONS = ["north", "south", "east", "west", "centre", "islands", "Zürich", "São Paulo"]


def vocabulary(rng: random.Random, size: int) -> list[str]:
    onsets = "b c d f g h l m n p r s t v w st tr ch sh th pl".split() + [""]
    vowels = "a e i o u a e i o ea ou".split() * 12 + ["é", "ü"]
    codas = ["", "", "", "n", "r", "s", "t", "l", "ng", "ck"]
    words: dict[str, None] = {}
    while len(words) < size:
        syllables = 1 + min(3, len(words) // 300, rng.randrange(4))
        parts = (rng.choice(onsets) + rng.choice(vowels) + rng.choice(codas) for _ in range(syllables))
        words["".join(parts)] = None
    return list(words)


def zipf(rng: random.Random, items: list[str]) -> Iterator[str]:
    weights = list(itertools.accumulate(1 / rank for rank in range(1, len(items) + 1)))
    while True:
        yield from rng.choices(items, cum_weights=weights, k=65536)


def access_log(rng: random.Random, words: list[str], lines: int) -> Iterator[str]:
    hosts = zipf(rng, [f"10.{rng.randrange(256)}.{rng.randrange(256)}.{rng.randrange(256)}" for _ in range(50000)])
    word = zipf(rng, [w for w in words[:5000] if w.isascii()])
    statuses = [200] * 80 + [304] * 8 + [404] * 6 + [301] * 3 + [500, 502, 503]
    for line in range(lines):
        second = line * 86400 // lines
        path = f"/{next(word)}/{next(word)}" + rng.choice([".html", ".png", ".js", "", f"?id={rng.randrange(10**6)}"])
        yield (
            f"{next(hosts)} - - [14/Mar/2026:{second // 3600:02}:{second // 60 % 60:02}:{second % 60:02} +0000] "
            f'"{rng.choice(["GET"] * 8 + ["POST", "HEAD"])} {path} HTTP/1.1" {rng.choice(statuses)} '
            f'{int(rng.lognormvariate(8, 1.5))} "https://site.example/{next(word)}" "{rng.choice(AGENTS)}"\n'
        )


def orders(rng: random.Random, words: list[str], rows: int, customers: int) -> Iterator[list[str]]:
    product = zipf(rng, words[:2000])
    word = zipf(rng, words)
    for row in range(rows):
        note = " ".join(next(word) for _ in range(rng.randrange(1, 6)))
        yield [
            str(1000000 + row),
            f"C{rng.randrange(customers):07}",
            next(product),
            rng.choice(REGIONS),
            str(rng.randrange(1, 50)),
            f"{rng.lognormvariate(3, 1):.2f}",
            f"2026-{rng.randrange(1, 13):02}-{rng.randrange(1, 29):02}",
            rng.choice(["paid", "paid", "paid", "open", "refunded"]),
            f"{rng.uniform(-90, 90):.5f}",
            f"{rng.uniform(-180, 180):.5f}",
            rng.choice([note] * 7 + [note.replace(" ", ", ")] * 2 + [f'{note} "sic"']),
        ]


def prose(rng: random.Random, words: list[str], lines: int) -> Iterator[str]:
    word = zipf(rng, words)
    for _ in range(lines):
        text = " ".join(next(word) for _ in range(rng.randrange(6, 17)))
        yield text.capitalize() + rng.choice([".", ",", "", "", "?"]) + "\n"


def reads(rng: random.Random, count: int) -> Iterator[str]:
    bases = "".join(rng.choices("ACGTN", [30, 20, 20, 30, 0.2], k=2000000))
    scores = "".join(rng.choices("F:,#", [80, 12, 6, 2], k=2000000))
    for read in range(count):
        size, at = rng.choice([151, 151, 151, rng.randrange(35, 151)]), rng.randrange(len(bases) - 151)
        name = f"@M07:21:HX3:{1 + read * 4 // count}:{1101 + read % 78}:{rng.randrange(32000)}:{read} 1:N:0:ATCACG"
        yield f"{name}\n{bases[at:at + size]}\n+\n{scores[at:at + size]}\n"


def variants(rng: random.Random, count: int, samples: int = 24) -> Iterator[str]:
    columns = "#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT".split() + [f"S{n:02}" for n in range(samples)]
    yield "##fileformat=VCFv4.2\n" + "\t".join(columns) + "\n"
    genotypes = ["0/0"] * 14 + ["0/1"] * 4 + ["1/1", "./."]
    calls = [f"{rng.choice(genotypes)}:{rng.randrange(60)}:{rng.randrange(100)}" for _ in range(5000)]
    for site in range(count):
        ref, alt = rng.sample("ACGT", 2)
        info = f"AC={rng.randrange(48)};AF={rng.random() ** 3:.4f};DP={rng.randrange(2000)}" + rng.choice(["", ";DB"])
        fixed = [f"chr{1 + site * 22 // count}", str(site * 97 + rng.randrange(97)), ".", ref]
        fixed += [alt + rng.choice([""] * 9 + ["TG"]), f"{rng.lognormvariate(4, 1):.2f}"]
        fixed += [rng.choice(["PASS"] * 9 + ["LowQual"]), info, "GT:DP:GQ"]
        yield "\t".join(fixed + rng.choices(calls, k=samples)) + "\n"


def events(rng: random.Random, words: list[str], count: int) -> Iterator[str]:
    word = zipf(rng, words)
    for event in range(count):
        second = event * 86400 // count
        record = {
            "time": f"2026-03-14T{second // 3600:02}:{second // 60 % 60:02}:{second % 60:02}Z",
            "level": rng.choice(["info"] * 16 + ["warn"] * 3 + ["error"]),
            "service": rng.choice(words[:30]),
            "user": {"id": rng.randrange(200000), "region": rng.choice(REGIONS)},
            "ms": round(rng.lognormvariate(3, 1), 1),
            "message": " ".join(next(word) for _ in range(rng.randrange(3, 12))) + rng.choice([""] * 9 + [' "sic"']),
        }
        yield json.dumps(record, ensure_ascii=False, separators=(",", ":")) + "\n"


def make_data(folder: Path, scale: float) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    rng = random.Random(1)
    words = vocabulary(rng, 60000)
    customers = int(300000 * scale)

    def create(name: str) -> TextIO:
        return open(folder / name, "w", encoding="utf-8", newline="")

    with create("access.log") as out:
        out.writelines(access_log(rng, words, int(1200000 * scale)))
    with create("orders.tsv") as tsv, create("orders.csv") as quoted:
        writer = csv.writer(quoted, lineterminator="\n")
        for row in orders(rng, words, int(2000000 * scale), customers):
            tsv.write("\t".join(row) + "\n")
            writer.writerow(row)
    with create("customers.tsv") as out:
        out.writelines(f"C{n:07}\t{rng.choice(words).title()}\t{rng.choice(REGIONS)}\n" for n in range(customers))
    with create("prose.txt") as out:
        out.writelines(prose(rng, words, int(1000000 * scale)))
    with create("reads.fastq") as out:
        out.writelines(reads(rng, int(600000 * scale)))
    with create("variants.vcf") as out:
        out.writelines(variants(rng, int(600000 * scale)))
    with create("events.jsonl") as out:
        out.writelines(events(rng, words, int(1000000 * scale)))
    with create("paragraphs.txt") as out:
        out.writelines(line + "\n" * (rng.random() < 0.2) for line in prose(rng, words, int(1000000 * scale)))
    with create("orders.jsonl") as out:
        for row in orders(rng, words, int(100000 * scale), customers):
            item = {"name": row[2], "count": int(row[4]), "price": float(row[5])}
            place = [float(row[8]), float(row[9])]
            out.write(json.dumps({"id": int(row[0]), "item": item, "place": place, "note": row[10]}) + "\n")
    (folder / COMPLETE).touch()
