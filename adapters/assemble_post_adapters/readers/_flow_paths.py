"""The true paths (``#T``) and constraints (``#S``) in a block of flow graphs."""

import re
from collections.abc import Iterator
from itertools import count

import numpy as np

from assemble_post import InputError, StatedPath
from assemble_post_adapters._types import Array

_PATH_LINE = re.compile(rb"^[ \t]*#([TS])[ \t](.*)", re.MULTILINE)


def read_paths(text: bytes, file: str, line: int, count_lines: Array) -> Iterator[StatedPath]:
    numbers: dict[tuple[int, bytes], Iterator[int]] = {}
    place = 0
    for match in _PATH_LINE.finditer(text):
        line, place = line + text.count(b"\n", place, match.start()), match.start()
        graph = int(np.searchsorted(count_lines, line))
        kind, nodes = match[1], [word.decode(errors="surrogateescape") for word in match[2].split()]
        try:
            weight = float(nodes.pop(0)) if kind == b"T" else None
        except (ValueError, IndexError):
            way_out = "The file may be cut short or edited: check that line."
            raise InputError("a #T line needs a weight, then nodes.", way_out, file, line) from None
        if graph < len(count_lines):
            yield StatedPath(
                name=f"{kind.decode()}{next(numbers.setdefault((graph, kind), count(1)))}",
                stretches=[nodes],
                part=graph,
                weight=weight,
                is_constraint=kind == b"S",
                line=line,
            )
