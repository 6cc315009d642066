"""Graphs of made-up mixtures, in which each segment's owners are known."""

import random
from collections import defaultdict
from itertools import pairwise

import numpy as np

import assemble_post as ap
from helpers import steps


class Mixture:
    """Circular genomes, each a list of named segments. A depth is a number, or one by sample."""

    def __init__(self, seed=1):
        self.random = random.Random(seed)
        self.genomes, self.lengths, self.gc = [], {}, {}

    def add_species(self, depths, variants=150, spacing=1500, gc=0.5, gradients=None):
        """Add strains that differ in bubbles of one base. Each also has an island of its own."""
        species, draw = len(self.genomes), self.random
        genomes = [[] for _ in depths]
        for place in range(variants):
            alleles = [draw.randrange(2) for _ in depths]
            if len(depths) > 1 and len(set(alleles)) == 1:
                alleles[draw.randrange(len(depths))] ^= 1
            stem = self.segment((species, place), int(draw.expovariate(1 / spacing)) + 30, gc)
            for strain, (genome, allele) in enumerate(zip(genomes, alleles, strict=True)):
                own = (f"island {strain}", 25_000) if place == 7 else (allele, 31)
                genome += [stem, self.segment((species, place, own[0]), own[1], gc)]
        for genome, depth, ratio in zip(genomes, depths, gradients or [1] * 9, strict=False):
            self.genomes.append((genome, np.atleast_1d(depth), ratio))
        return self

    def segment(self, name, length, gc=0.5):
        self.lengths.setdefault(name, length)
        self.gc.setdefault(name, gc)
        return name

    def share_a_gene(self):
        gene = self.segment("gene", 900)
        for genome, _, _ in self.genomes:
            genome.insert(41, gene)
        return self

    def graph(self, exact=False):
        self.row = {name: row for row, name in enumerate(self.lengths)}
        noise, lengths = np.random.default_rng(self.random.randrange(1000)), self.lengths
        depths, links = np.zeros((len(lengths), len(self.genomes[0][1]))), set()
        for genome, depth, ratio in self.genomes:
            for place, name in enumerate(genome):
                level = ratio ** (abs(2 * place / len(genome) - 1) - 0.5)
                reads = max(1, lengths[name] / 120)
                mean = depth * level * noise.lognormal(0, 0.06)
                depths[self.row[name]] += depth if exact else noise.poisson(mean * reads) / reads
            links |= set(pairwise(2 * self.row[name] for name in [*genome, genome[0]]))
        depths = depths.clip(1)
        letters = np.frombuffer(b"GCAT", np.uint8)
        bases = (
            noise.choice(letters, lengths[name], p=np.repeat([gc, 1 - gc], 2) / 2)
            .tobytes()
            .decode()
            for name, gc in self.gc.items()
        )
        segments = ap.Segments(
            ap.Texts.from_numbers(range(len(lengths))),
            sequences=ap.Sequences.from_texts(ap.Texts.from_strings(bases)),
            depths=depths.sum(1),
            sample_depths=dict(zip("abc", depths.T, strict=False)) if depths.shape[1] > 1 else None,
        )
        return ap.Graph.from_links(segments, ap.Links(*zip(*sorted(links), strict=True)))

    def bins(self, walks):
        """Return, for each name, the genome that it stands for, the share of that genome's bases in
        its contigs, its longest contig, and its segments that the genome lacks.
        """
        lengths, found = np.array(list(self.lengths.values())), defaultdict(list)
        for name, walk in zip(walks.labels["genome"], steps(walks), strict=True):
            found[name].append([arc // 2 for arc in walk])
        owned = [{self.row[name] for name in genome} for genome, _, _ in self.genomes]
        bins = {}
        for name in found.keys() - {"NA"}:
            rows = [row for walk in found[name] for row in walk]
            genome = max(range(len(owned)), key=lambda g: len(owned[g].intersection(rows)))
            size = lengths[list(owned[genome])].sum()
            bins[name] = {
                "genome": genome,
                "written": lengths[rows].sum() / size,
                "longest": max(lengths[walk].sum() for walk in found[name]) / size,
                "wrong": sum(row not in owned[genome] for row in rows),
            }
        return bins
