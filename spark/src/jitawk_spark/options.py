"""Finds where each of jitawk's options ends. jitawk itself reports what is amiss with them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

LETTERS_WITH_VALUE = {"v": "assign", "f": "file", "e": "source", "E": "exec", "i": "include", "l": "load"}
LETTERS_WITH_VALUE |= {"F": "field-separator"}
NAMES_WITH_VALUE = (
    *LETTERS_WITH_VALUE.values(),
    *("csv-separator", "encoding", "sub-rules", "escapes", "regex", "jobs", "chunk-size"),
    *("comments", "bad-rows", "rejects", "files-from", "ocompress", "coverage"),
    *("disable", "engine", "switch-seed", "passes", "cpu"),
)
# These have no value, and a shortened name means them before any of the above.
PREFERRED_NAMES = ("csv", "characters-as-bytes", "re-interval", "bignum")
LETTERS_WITH_OPTIONAL_VALUE = "LOdop"


@dataclass(frozen=True)
class Option:
    """`name` is the long one, or empty if the option needs no value."""

    name: str
    value: str
    words: Sequence[str]


def begins_with_option(words: Sequence[str]) -> bool:
    return bool(words) and words[0] != "--" and re.match("-.", words[0]) is not None


def first_option(words: Sequence[str]) -> Option:
    word = words[0]
    if word.startswith("--"):
        return long_option(word[2:], words, 1)
    for index, letter in enumerate(word[1:], 2):
        if letter == "W" and word[index:]:
            return long_option(word[index:], words, 1)
        if letter == "W":
            return long_option("".join(words[1:2]), words, 2)
        if letter in LETTERS_WITH_VALUE:
            return with_value(LETTERS_WITH_VALUE[letter], word[index:] or None, words, 1)
        if letter in LETTERS_WITH_OPTIONAL_VALUE:
            break
    return Option("", "", words[:1])


def long_option(text: str, words: Sequence[str], count: int) -> Option:
    start, equals, value = text.partition("=")
    name = next((name for name in (*PREFERRED_NAMES, *NAMES_WITH_VALUE) if name.startswith(start)), "")
    if name not in NAMES_WITH_VALUE:
        return Option("", "", words[:count])
    return with_value(name, value if equals else None, words, count)


def with_value(name: str, attached: str | None, words: Sequence[str], count: int) -> Option:
    if attached is not None:
        return Option(name, attached, words[:count])
    return Option(name, "".join(words[count : count + 1]), words[: count + 1])


def list_options(arguments: Sequence[str]) -> Iterator[Option]:
    while begins_with_option(arguments):
        option = first_option(arguments)
        yield option
        arguments = arguments[len(option.words) :]
