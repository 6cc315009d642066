"""The strategies, written from their definitions with no thought for speed."""

from itertools import pairwise, permutations, product


def unitigs(sketch):
    def allowed(walk):
        unbranched = all(
            sketch.successors(a) == [b] and sketch.predecessors(b) == [a] for a, b in pairwise(walk)
        )
        return unbranched and len({arc // 2 for arc in walk}) == len(walk)

    return reported(sketch, all_walks(sketch, allowed))


def y_to_v(sketch):
    """Extend every unbranched stretch both ways, each way up to the first repeated arc."""

    def extension(core, neighbours):
        walk = list(core)
        while len(ways := neighbours(walk[-1])) == 1 and ways[0] not in walk:
            walk += ways
        return tuple(walk[len(core) :])

    def unbranched(walk):
        pairs = pairwise(walk)
        plain = all(len(sketch.successors(a) + sketch.predecessors(b)) == 2 for a, b in pairs)
        return plain and len(set(walk)) == len(walk)

    walks = {
        extension(core[::-1], sketch.predecessors)[::-1] + core + extension(core, sketch.successors)
        for core in _maximal(all_walks(sketch, unbranched))
    }
    return reported(sketch, walks)


def excess(sketch, walk):
    """The flow on the first arc, less the most that can leave at each junction."""
    flow = sketch.depth
    leaks = (
        min(
            sum(flow[other] for other in sketch.successors(a)) - flow[b],
            sum(flow[other] for other in sketch.predecessors(b)) - flow[b],
        )
        for a, b in pairwise(walk)
    )
    return flow[walk[0]] - sum(leaks)


def flowtigs(sketch, least=0):
    def allowed(walk):
        return len(set(walk)) == len(walk) and excess(sketch, walk) > least

    return reported(sketch, all_walks(sketch, allowed))


def published_flowtigs(sketch):
    """The first arc less the arcs that leave, whether or not the depths balance."""

    def allowed(walk):
        leaving = (c for a, b in pairwise(walk) for c in sketch.successors(a) if c != b)
        return len(set(walk)) == len(walk) and sketch.depth[walk[0]] > sum(
            map(sketch.depth.get, leaving)
        )

    walks = all_walks(sketch, allowed)
    walks |= set(map(mirrored, walks)) if sketch.doubled else set()
    return {one_form(sketch, walk) for walk in _maximal(walks)}


def disjoint(walks):
    """Return the segments of each piece."""
    used, pieces = set(), []
    for walk in walks:
        pieces.append([])
        for arc in walk:
            if arc // 2 in used:
                pieces.append([])
            else:
                used.add(arc // 2)
                pieces[-1].append(arc // 2)
    return [piece for piece in pieces if piece]


def safe_in_every_decomposition(sketch):
    """Try every way to pair the units of flow that enter a node with those that leave it."""
    units = [(arc, copy) for arc in sketch.arcs for copy in range(sketch.depth[arc])]
    choices = []
    for exits in {frozenset(sketch.successors(arc)) for arc in sketch.arcs} - {frozenset()}:
        entering = [unit for unit in units if frozenset(sketch.successors(unit[0])) == exits]
        leaving = [unit for unit in units if unit[0] in exits]
        choices.append([list(zip(entering, order, strict=True)) for order in permutations(leaving)])
    safe = None
    for pairing in product(*choices):
        following = dict(pair for node in pairing for pair in node)
        present = set()
        for unit in units:
            walk = ()
            while unit and unit[0] not in walk:
                present.add(walk := (*walk, unit[0]))
                unit = following.get(unit)
        safe = present if safe is None else safe & present
    return reported(sketch, safe)


def is_subwalk(part, whole):
    return any(whole[start : start + len(part)] == part for start in range(len(whole)))


def in_a_genome(sketch, walk):
    return any(
        is_subwalk(walk, genome * (len(walk) + 1 if closed else 1))
        for genome, closed in sketch.genomes
    )


def one_form(sketch, walk, rotate=False):
    strands = [walk, mirrored(walk)][: 1 + sketch.doubled]
    return min(form for strand in strands for form in (rotations(strand) if rotate else [strand]))


def mirrored(walk):
    return tuple(arc ^ 1 for arc in reversed(walk))


def rotations(walk):
    return {walk[start:] + walk[:start] for start in range(len(walk))}


def all_walks(sketch, allowed):
    found, growing = set(), [(arc,) for arc in sketch.arcs]
    while growing:
        walk = growing.pop()
        if allowed(walk):
            found.add(walk)
            growing += [(*walk, arc) for arc in sketch.successors(walk[-1])]
    return found


def _maximal(walks):
    inner = {w[i:j] for w in walks for j in range(len(w) + 1) for i in range(j) if j - i < len(w)}
    return walks - inner


def reported(sketch, walks):
    """Keep maximal walks, one for each strand pair, and one for a cycle safe in all rotations."""
    walks = _maximal(walks)
    return sorted({one_form(sketch, walk, rotate=rotations(walk) <= walks) for walk in walks})
