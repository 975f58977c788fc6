"""What the tests do to a cache of compiled code."""

import random

STATES = ["cold", "warm", "damaged"]


def damage(cache, seed):
    """Cuts each entry short, or changes one of its bits."""
    choice = random.Random(seed)
    for entry in sorted(cache.glob("jitawk/*")):
        contents = bytearray(entry.read_bytes())
        place = choice.randrange(len(contents))
        if choice.random() < 0.3:
            del contents[place:]
        else:
            contents[place] ^= 1 << choice.randrange(8)
        entry.write_bytes(contents)
