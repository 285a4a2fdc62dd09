"""Damaged copies of a file, the same ones on every run."""

import random

_SPLINTERS = [
    *(
        b"",
        b"\0",
        b"\xff",
        b"\n",
        b",",
        b";",
        b'"',
        b"-",
        b".",
        b"[",
        b"{}",
        b"[]",
        b"<",
        b"&",
        b"null",
        b"true",
    ),
    *(b"NaN", b"1e999", b"1e200", b"9" * 400, b"\\ud800", b"1.200", b"0", "²".encode(), "°".encode()),
]


def mutants(data, count, seed=0):
    chance = random.Random(seed)
    for _ in range(count):
        mutant = bytearray(data)
        for _ in range(chance.randint(1, 3)):
            start, other = (chance.randrange(len(mutant) + 1) for _ in range(2))
            splinter = chance.choice([*_SPLINTERS, chance.randbytes(2), mutant[other : other + 20]])
            # Overwriting in place keeps the offsets of a binary file valid, so that its reader gets further.
            length = chance.choice([0, 1, 5, *[len(splinter)] * 6, len(mutant)])
            mutant[start : start + length] = splinter
        yield bytes(mutant)


def with_odd_values(content):
    """Copies of parsed JSON, each with one value of a wrong type or size."""
    yield from (None, True, "", "x", -1, 0.5, 1e300, 10**400, [], [[]], {}, {"x": None})
    if isinstance(content, dict):
        yield from (content | {key: odd} for key, value in content.items() for odd in with_odd_values(value))
    elif isinstance(content, list) and content:
        yield from ([odd, *content[1:]] for odd in with_odd_values(content[0]))
