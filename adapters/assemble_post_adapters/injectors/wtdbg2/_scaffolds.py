"""Joins contigs with runs of N, since without reads the bases between them are unknown."""

from collections.abc import Mapping, Sequence

from assemble_post_adapters._bases import reverse_complement
from assemble_post_adapters.injectors.wtdbg2._files import BIN, flipped
from assemble_post_adapters.injectors.wtdbg2._graph import FragmentGraph

# An estimated gap may be negative. The join still gets this many N, to show that it is unknown.
SHORTEST_GAP = 100


def scaffolds(
    graph: FragmentGraph, contigs: Mapping[tuple[str, ...], str], paths: Sequence[Sequence[str]]
) -> list[str]:
    """Spell each path from the ``contigs`` that lie whole in it."""
    starting: dict[str, tuple[tuple[str, ...], str]] = {}
    for path, bases in contigs.items():
        mirrored = tuple(map(flipped, reversed(path)))
        starting[mirrored[0]] = mirrored, reverse_complement(bases)
        starting[path[0]] = path, bases

    def spelled(path: Sequence[str]) -> str:
        pieces: list[str] = []
        step = gap = 0
        while step < len(path):
            if step:
                gap += graph.links[path[step - 1], path[step]].gap
            own, bases = starting.get(path[step], ((), ""))
            if own and tuple(path[step : step + len(own)]) == own:
                pieces += "N" * max(BIN * gap, SHORTEST_GAP), bases
                step, gap = step + len(own), 0
            else:
                step, gap = step + 1, gap + graph.fragments[path[step]].bins
        return "".join(pieces[1:])

    return list(map(spelled, paths))
