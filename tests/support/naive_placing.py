"""Where a read or a pair lies in a small graph, by enumeration of all walks."""

from dataclasses import dataclass
from itertools import pairwise

import assemble_post as ap
from genomes import random_dna
from helpers import reverse_complement
from random_graphs import Sketch, random_links, random_shape


@dataclass
class DnaSketch:
    """A sketch with random DNA. Every link overlaps by ``overlap`` bases."""

    sketch: Sketch
    bases: dict
    overlap: int

    def spell(self, walk):
        return self.bases[walk[0]] + "".join(self.bases[arc][self.overlap :] for arc in walk[1:])

    def start_of(self, walk, step):
        """Where a step begins in the walk's DNA."""
        return sum(len(self.bases[arc]) - self.overlap for arc in walk[:step])

    def is_walk(self, arcs):
        return set(pairwise(arcs)) <= self.sketch.links

    def walks_from(self, walk, length):
        """Yield ``walk`` and all its extensions, until they have ``length`` bases."""
        yield walk
        if len(self.spell(walk)) < length:
            for arc in self.sketch.successors(walk[-1]):
                yield from self.walks_from((*walk, arc), length)

    def random_walk(self, random, length):
        """A walk of at least ``length`` bases, unless it meets a dead end."""
        walk = [random.choice(self.sketch.arcs)]
        while len(self.spell(walk)) < length and (onward := self.sketch.successors(walk[-1])):
            walk.append(random.choice(sorted(onward)))
        return tuple(walk)

    def build(self):
        forward = self.sketch.arcs[::2]
        segments = ap.Segments(
            ap.Texts.from_numbers(range(len(forward))),
            sequences=ap.Sequences.from_texts(ap.Texts.from_strings(map(self.bases.get, forward))),
        )
        links = sorted(self.sketch.links)
        overlaps = [self.overlap] * len(links)
        return ap.Graph.from_links(
            segments, ap.Links([a for a, _ in links], [b for _, b in links], overlaps)
        )


def random_dna_sketch(random, lengths):
    """Each segment has one of ``lengths`` between its overlaps, and none is a palindrome."""
    sketch = random_links(random) if random.random() < 0.3 else random_shape(random, doubled=True)
    # All segments start and end with the same palindrome, so any link is a true overlap.
    shared, bases = random.choice(["", "ACGT"]), {}
    for arc in sketch.arcs[::2]:
        while bases.get(arc) == bases.get(arc + 1):
            bases[arc] = shared + random_dna(random, random.choice(lengths)) + shared
            bases[arc + 1] = reverse_complement(bases[arc])
    return DnaSketch(sketch, bases, len(shared))


def edit_distances(read, text):
    """Return the edit distance between ``read`` and each prefix of ``text``, shortest first."""
    row = list(range(len(text) + 1))
    for done, base in enumerate(read, 1):
        above, row = row, [done]
        for at, letter in enumerate(text):
            row.append(min(above[at] + (base != letter), above[at + 1] + 1, row[at] + 1))
    return row


def alignments(dna, arc, start, read):
    """Map each walk from base ``start`` of ``arc`` to its least edit distance from ``read``.

    An alignment may end anywhere in the walk's last arc.
    """
    best = min(edit_distances(read, dna.bases[arc][start:]))
    found, waiting = {}, [(arc,)]
    while waiting:
        walk = waiting.pop()
        text = dna.spell(walk)[start:]
        before = len(dna.spell(walk[:-1])) - start if len(walk) > 1 else -1
        found[walk] = min(edit_distances(read, text)[before + 1 :])
        best = min(best, found[walk])
        # A longer walk has more surplus bases than the best has edits.
        if len(text) < len(read) + best:
            waiting += [(*walk, onward) for onward in dna.sketch.successors(walk[-1])]
    return found


def fragments(dna, first, second, margins, shortest, longest):
    """Return (walk, step at which ``second`` starts, length) for each fragment that fits a pair.

    ``first`` and ``second`` are the mates' paths, both on the first mate's strand. ``margins`` are
    the bases of the first arc before the first mate, and of the last arc after the second.
    """
    found = []
    for walk in dna.walks_from(first, longest + sum(margins)):
        for step in range(len(walk)):
            stop = step + len(second)
            length = len(dna.spell(walk[:stop])) - sum(margins)
            fits = walk[step:stop] == second and len(walk) == max(len(first), stop)
            if fits and shortest <= length <= longest:
                found.append((walk, step, length))
    return found
