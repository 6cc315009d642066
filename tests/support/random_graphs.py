"""Small random graphs, described without the project's classes.

An arc is an oriented segment: 2s is segment s, and 2s + 1 is its reverse complement.
"""

from collections import Counter
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from hypothesis import strategies as st

import assemble_post as ap

# Hypothesis draws the seed only: its own draws would favour graphs too plain to be a test.
randoms = st.randoms(use_true_random=True)


@dataclass
class Sketch:
    arcs: list
    links: set
    doubled: bool
    depth: dict
    genomes: list  # (walk, closed)
    ends: list | None = None  # (tail, head) for each segment of a directed graph

    def successors(self, arc):
        return [target for source, target in self.links if source == arc]

    def predecessors(self, arc):
        return [source for source, target in self.links if target == arc]

    def with_noise(self, random, spread):
        factors = {arc // 2: random.lognormvariate(0, spread) for arc in self.arcs}
        return replace(self, depth={arc: self.depth[arc] * factors[arc // 2] for arc in self.arcs})

    def build(self):
        forward = [arc for arc in self.arcs if arc % 2 == 0]
        segments = ap.Segments(
            ap.Texts.from_strings(f"s{arc // 2}" for arc in forward),
            lengths=[10 + arc for arc in forward],
            depths=[self.depth[arc] for arc in forward],
        )
        if self.doubled:
            links = sorted(self.links)
            return ap.Graph.from_links(
                segments, ap.Links([a for a, _ in links], [b for _, b in links])
            )
        tails, heads = zip(*self.ends, strict=True)
        nodes = ap.Texts.from_numbers(range(max(tails + heads) + 1))
        return ap.Graph.from_arcs(segments, tails, heads, nodes)


def random_sketch(random, doubled, complete=True, most_steps=6, most_genomes=4, most_weight=6):
    """Overlay weighted genomes on a few nodes, so that the depths are a flow.

    Genomes are circles, or run between dead ends. Unless ``complete``, a junction has only the
    links that genomes use.
    """
    node_count = random.randint(1, 8)
    # Node n and node n ^ 1 are mirrors, except for hairpin nodes, which are their own.
    hairpin = 2 * node_count if random.random() < 0.3 else None
    nodes = [*range(0, 2 * node_count, 1 if doubled else 2), *([hairpin] if hairpin else [])]
    ends, genomes, depth = {}, [], Counter()

    def mirror(node):
        return node if node == hairpin else node ^ 1

    def arc_between(tail, head):
        known = [arc for arc, pair in ends.items() if pair == (tail, head)]
        if known and random.random() < 0.8:
            return random.choice(known)
        arc = 2 * (max(ends, default=-2) // 2 + 1)
        ends[arc] = tail, head
        if doubled:
            ends[arc + 1] = mirror(head), mirror(tail)
        return arc

    routes = []
    for _ in range(random.randint(1, most_genomes)):
        route = random.choices(nodes, k=random.randint(1, most_steps))
        if routes and random.random() < 0.6:  # a relative, which shares stretches
            route = [
                n if random.random() < 0.8 else random.choice(nodes) for n in random.choice(routes)
            ]
        routes.append(route)
        closed = random.random() < 0.7
        source, sink = 100 + 2 * random.randrange(2), 200 + 2 * random.randrange(2)
        visits = [*route, route[0]] if closed else [source, *route[random.randrange(2) :], sink]
        walk = tuple(arc_between(*pair) for pair in pairwise(visits))
        weight = random.randint(1, most_weight)
        for strand in [walk, tuple(arc ^ 1 for arc in reversed(walk))][: 1 + doubled]:
            genomes.append((strand, closed))
            for arc in strand:
                depth[arc] += weight

    links = {(a, b) for a in ends for b in ends if ends[a][1] == ends[b][0]}
    if not complete:
        links = {pair for walk, closed in genomes for pair in pairwise(walk + walk[:closed])}
    return Sketch(sorted(ends), links, doubled, depth, genomes, [ends[a] for a in sorted(ends)])


def random_links(random):
    """Any links at all between a few segments, with no genome behind them."""
    arcs = list(range(2 * random.randint(1, 7)))
    links = set()
    for _ in range(random.randint(0, len(arcs))):
        source, target = random.choices(arcs, k=2)
        links |= {(source, target), (target ^ 1, source ^ 1)}
    return Sketch(arcs, links, True, dict.fromkeys(arcs, 1), [])


def two_strains(bubbles, first, second, spread, scale=1, rounded=False):
    """A circle of bubbles with noisy depths. Returns the graph and the true depths.

    Segment 3i is shared; 3i + 1 is the first strain's arm, and 3i + 2 is the second's.
    """
    random = np.random.default_rng(bubbles)
    truth = np.tile([first + second, first, second], bubbles)
    depths = truth * random.normal(1, spread, len(truth)).clip(0.1) * scale
    segments = ap.Segments(
        ap.Texts.from_numbers(range(len(truth))),
        lengths=np.rint(random.lognormal(5, 1.5, len(truth))).astype(int) + 1,
        depths=np.rint(depths) if rounded else depths,
    )
    arms = np.flatnonzero(np.arange(len(truth)) % 3)
    shared = arms - arms % 3
    sources, targets = np.append(shared, arms), np.append(arms, (shared + 3) % len(truth))
    return ap.Graph.from_links(segments, ap.Links(2 * sources, 2 * targets)), truth * scale


def random_shape(random, doubled):
    """A sparse graph with no genome behind it: ears are added to a cycle, so that bridges abound.

    It has parallel arcs and self-loops, and sometimes dead ends, hairpins or a stray arc.
    """
    nodes, ends = [0], []

    def mirror(node):
        return node if node == hairpin else node ^ 1

    def add_path(tail, head, inner):
        fresh = [2 * (len(ends) + step + 1) for step in range(inner)]
        ends.extend(pairwise([tail, *fresh, head]))
        nodes.extend(fresh)

    def any_node():
        node = random.choice(nodes[-4:] if random.random() < 0.5 else nodes)
        return mirror(node) if inverted and random.random() < 0.2 else node

    hairpin = random.choice([None, None, None, 2])
    inverted = doubled and random.random() < 0.6
    for _ in range(random.randint(1, 5)):
        add_path(any_node(), any_node(), random.choice([0, 0, 1, 1, 2, 3]))
    if random.random() < 0.4:
        for _ in range(random.randint(1, 2)):
            add_path(100 + 2 * random.randrange(2), any_node(), 0)
            add_path(any_node(), 200 + 2 * random.randrange(2), 0)
    if random.random() < 0.15:
        add_path(300, 300, random.randrange(2))
        add_path(any_node(), 300, 0) if random.random() < 0.5 else add_path(300, any_node(), 0)
    return _from_ends(random, ends, doubled, mirror)


def random_network(random, doubled):
    """Like ``random_shape``, with every arc on a walk from a source to a sink."""
    ends = list(pairwise([100, *range(0, 2 * random.randint(1, 4), 2), 200]))
    for fresh in range(20, 20 + 2 * random.randint(0, 5), 2):
        tail = random.choice([102, *(tail for tail, _ in ends)])
        head = random.choice([202, *(head for _, head in ends)])
        if doubled and head < 100 and random.random() < 0.2:
            head ^= 1
        ends += pairwise([tail, *[fresh][: random.randrange(2)], head])
    return _from_ends(random, ends, doubled, lambda node: node ^ 1)


def _from_ends(random, ends, doubled, mirror):
    random.shuffle(ends)
    arcs = {2 * row: pair for row, pair in enumerate(ends)}
    if doubled:
        arcs |= {arc + 1: (mirror(head), mirror(tail)) for arc, (tail, head) in arcs.items()}
    links = {(a, b) for a in arcs for b in arcs if arcs[a][1] == arcs[b][0]}
    return Sketch(sorted(arcs), links, doubled, {arc: arc // 2 + 1 for arc in arcs}, [], ends)
