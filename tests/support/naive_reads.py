"""The genomes that explain a graph and its reads, by enumeration."""

from collections import Counter

import naive


def circles(sketch, copies, most=3000):
    """Return each circle that passes a segment ``copies[segment]`` times, or None if too many."""
    found, left, steps = [], Counter(copies), 0
    first = 2 * min(copies)

    def extend(walk):
        nonlocal steps
        steps += 1
        left[walk[-1] // 2] -= 1
        if not left.total() and (walk[-1], first) in sketch.links:
            found.append(walk)
        for arc in sketch.successors(walk[-1]):
            if left[arc // 2] and steps < 30 * most:
                extend((*walk, arc))
        left[walk[-1] // 2] += 1

    extend((first,))
    return found if steps < 30 * most else None


def holds(circle, walk):
    laps = len(walk) // len(circle) + 2
    return any(naive.is_subwalk(strand, circle * laps) for strand in (walk, naive.mirrored(walk)))
