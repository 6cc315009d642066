"""Copy numbers in genomes of known depths, by trying every assignment."""

from itertools import pairwise, product


def assignments(sketch, depths):
    """Yield every {segment: copies in each genome} that adds up to the depths, and balances.

    The sketch's junctions must be complete.
    """
    segments = sorted({arc // 2 for arc in sketch.arcs})
    tails = {arc: frozenset(sketch.predecessors(arc)) for arc in sketch.arcs}
    junctions = [(ins, [a for a in tails if tails[a] == ins]) for ins in set(tails.values()) if ins]

    def choices(segment):
        depth = sketch.depth[2 * segment]
        ranges = (range(depth // own + 1) for own in depths)
        return [n for n in product(*ranges) if sum(map(int.__mul__, n, depths)) == depth]

    def extend(chosen):
        for ins, outs in junctions:
            if all(arc // 2 in chosen for arc in (*ins, *outs)):
                for genome in range(len(depths)):
                    entering, leaving = (
                        sum(chosen[a // 2][genome] for a in s) for s in (ins, outs)
                    )
                    if entering != leaving:
                        return
        if len(chosen) == len(segments):
            yield chosen
            return
        for copies in choices(segment := segments[len(chosen)]):
            yield from extend({**chosen, segment: copies})

    yield from extend({})


def is_unavoidable(sketch, copies, walk):
    """Tell whether a genome with these copies of each segment holds the walk, however it runs.

    It does if more copies start the walk than can branch off along it.
    """
    left = copies[walk[0] // 2]
    for arc, following in pairwise(walk):
        left -= sum(copies[other // 2] for other in sketch.successors(arc) if other != following)
    return left > 0 or _is_forced_from_within(sketch, copies, walk)


def _is_forced_from_within(sketch, copies, walk):
    """A walk may also pass a repeat twice, where the genome has only one way on or back."""

    def ways(arcs):
        return [arc for arc in arcs if copies[arc // 2]]

    def is_forced(steps, neighbours):
        return all(ways(neighbours(a)) == [b] for a, b in pairwise(steps))

    return any(
        copies[arc // 2]
        and is_forced(walk[at:], sketch.successors)
        and is_forced(walk[at::-1], sketch.predecessors)
        for at, arc in enumerate(walk)
    )
