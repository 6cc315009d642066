"""Safe sequences, decided by searching for a source-to-sink walk that avoids them.

A *pattern* is a tuple of stretches, which a walk must hold in order, each unbroken.
"""

from itertools import groupby

import networkx as nx

import naive
from naive_covers import matched_after


def pattern_of(walk):
    return tuple(tuple(run) for is_arc, run in groupby(walk, lambda arc: arc >= 0) if is_arc)


def runs_from_sources_to_sinks(sketch):
    view = nx.DiGraph(sketch.links)
    view.add_nodes_from(sketch.arcs)
    return all(
        any(not view.in_degree(other) for other in [arc, *nx.ancestors(view, arc)])
        and any(not view.out_degree(other) for other in [arc, *nx.descendants(view, arc)])
        for arc in view
    )


def in_every_walk_through(sketch, through, pattern):
    following = {arc: sketch.successors(arc) for arc in sketch.arcs}
    following[None] = [arc for arc in sketch.arcs if not sketch.predecessors(arc)]
    stack, seen = [(None, False, 0, 0)], set()
    while stack:
        arc, passed, stretch, count = stack.pop()
        if passed and not following[arc]:
            return False
        for then in following[arc]:
            matched = matched_after(pattern[stretch], count, then)
            progress = (stretch + 1, 0) if matched == len(pattern[stretch]) else (stretch, matched)
            state = (then, passed or then == through, *progress)
            if progress[0] < len(pattern) and state not in seen:
                seen.add(state)
                stack.append(state)
    return True


def is_safe(sketch, cover, pattern):
    """Otherwise each arc has a walk without the pattern, and those walks are a cover."""
    return any(in_every_walk_through(sketch, arc, pattern) for arc in cover)


def is_subsequence(part, whole):
    rest = iter(whole)
    return all(arc in rest for arc in part)


def maximal_sequences(sketch, cover):
    def grown(through):
        sequence, place = (through,), 0
        while place <= len(sequence):
            longer = ((*sequence[:place], arc, *sequence[place:]) for arc in sketch.arcs)
            safe = (s for s in longer if in_every_walk_through(sketch, through, tuple(zip(s))))
            sequence, place = (
                (found, place) if (found := next(safe, None)) else (sequence, place + 1)
            )
        return sequence

    sequences = set(map(grown, cover))
    return sorted(
        {
            naive.one_form(sketch, sequence)
            for sequence in sequences
            if not any(is_subsequence(sequence, other) for other in sequences - {sequence})
        }
    )
