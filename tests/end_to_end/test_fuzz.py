"""The quick, seeded form of the fuzzing in fuzz/."""

import os
import random

import pytest

from fuzz_targets import TARGETS

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "120"))
TOKENS = [
    *(bytes([byte]) for byte in b"\t\n\r :;,'\"+-*$#>SLEM019AN\0\xff"),
    *(b"", b"1e30", b"1e-99", b"-1", b"nan", b"2147483648", b"9" * 25, b"9" * 5000, b"\xc2\xb2"),
]


def mangled(data, generator):
    data = bytearray(data)
    for _ in range(generator.randint(1, 3)):
        start = generator.randrange(len(data) + 1)
        lines = data.splitlines(keepends=True) or [b""]
        if generator.random() < 0.2:
            lines[generator.randrange(len(lines))] = generator.choice([b"", *lines])
            data = bytearray().join(lines)
        else:
            stop = start + generator.choice([0, 1, 1, 1, 5, 60, len(data)])
            data[start:stop] = generator.choice(TOKENS)
    return bytes(data)


@pytest.mark.parametrize("name", TARGETS)
def test_mangled_input_gives_a_sound_result_or_a_clear_error(name, tmp_path):
    target, generator = TARGETS[name], random.Random(name)
    seeds = target.seeds()
    for _ in range(ROUNDS):
        target.run(mangled(generator.choice(seeds), generator), tmp_path)
