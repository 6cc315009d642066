"""The P and W lines of a GFA file."""

import re
from collections.abc import Iterator

from assemble_post import InputError, StatedPath

_LINE = re.compile(rb"^([PW])\t([^\r\n]*)", re.MULTILINE)
_WALK_STEP = re.compile(r"([<>])([^<>]*)")


def gfa_paths(text: bytes, file: str, line: int) -> Iterator[StatedPath]:
    """Yield the paths of a block that starts on ``line``."""
    place = 0
    for match in _LINE.finditer(text):
        line, place = line + text.count(b"\n", place, match.start()), match.start()
        fields = match[2].decode(errors="surrogateescape").split("\t")
        if len(fields) < (2 if match[1] == b"P" else 6):
            cause = f"this {match[1].decode()} line lacks its segments."
            raise InputError(cause, "The file may be cut short or edited.", file, line)
        if match[1] == b"P":
            # A name may hold a comma, so only one after a strand ends a step.
            stretches = [re.split(r"(?<=[+-]),", s) for s in re.split(r"(?<=[+-]);", fields[1])]
            yield StatedPath(name=fields[0], stretches=stretches, line=line)
        else:
            steps = [name + "+-"[way == "<"] for way, name in _WALK_STEP.findall(fields[5])]
            yield StatedPath(name="#".join(fields[:3]), stretches=[steps], line=line)
