"""A strategy has the same colour and dashes in every report."""

import zlib
from collections.abc import Iterable

from assemble_post.evaluation.report.markup import COLOURS

Style = tuple[str, str]

BLUE, VERMILION, GREEN, PINK, ORANGE, SKY, BLACK = COLOURS

# Strategies that often agree have different dashes, so that one line does not hide another.
_BUILT_IN: dict[str, Style] = {
    "flowtigs": (BLUE, "none"),
    "dag-safe-paths": (SKY, "7 4"),
    "y-to-v": (ORANGE, "16 7"),
    "structural": (GREEN, "7 4"),
    "omnitigs": (VERMILION, "10 3 2 3"),
    "dominator-sequences": (PINK, "2 3"),
    "unitigs": (BLACK, "2 3"),
}

# From Paul Tol's muted colours, for plugins and files.
_MUTED = "#332288", "#cc6677", "#44aa99", "#999933", "#882255", "#117733", "#aa4499"
_OTHERS = [(colour, dashes) for dashes in ("none", "7 4", "2 3") for colour in _MUTED]


def line_styles(names: Iterable[str]) -> dict[str, Style]:
    """Any other name has a solid line of a colour by its hash, or the next that is least used."""
    styles: dict[str, Style] = {}
    for name in sorted(names):
        start = zlib.crc32(name.encode(errors="surrogateescape")) % len(_MUTED)
        used, colours = list(styles.values()), [colour for colour, _ in styles.values()]
        free = min(_OTHERS[start:] + _OTHERS, key=lambda s: (colours.count(s[0]), s in used))
        styles[name] = _BUILT_IN.get(name, free)
    return styles
