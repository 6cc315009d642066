"""Scores contigs that name their genome: the wrong bases in them, and the purity of each bin."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from assemble_post.algorithms.contiguity import at_shares
from assemble_post.base.parallel import parallel_map
from assemble_post.evaluation.alignments import Aligner, Piece
from assemble_post.evaluation.placements import longest_cover
from assemble_post.evaluation.reference import Reference


class _Fit(NamedTuple):
    """How one contig aligns to one true genome."""

    pieces: list[Piece]
    aligned: int
    wrong: int


def score_bins(
    contigs: Iterable[tuple[str, bytes]], reference: Reference, aligner: Aligner
) -> dict[str, Any]:
    """``contigs`` has each one's bin and bases. A bin stands for the genome that fits most of it.

    docs/evaluation.md defines the figures.
    """

    def fitted(contig: tuple[str, bytes]) -> tuple[str, int, dict[str, _Fit]]:
        return contig[0], len(contig[1]), _fits(contig[1], reference, aligner)

    bins: dict[str, list[tuple[int, dict[str, _Fit]]]] = defaultdict(list)
    for name, length, fits in parallel_map(fitted, contigs):
        bins[name].append((length, fits))
    rows, wrong, aligned = [], 0, 0
    for name, members in sorted(bins.items(), key=lambda item: (len(item[0]), item[0])):
        votes = Counter[str]()
        for _, fits in members:
            votes.update({genome: fits[genome].aligned for genome in _best(fits)})
        genome = max(sorted(votes), key=votes.__getitem__, default=None)
        own = [fits[genome] for _, fits in members if genome in fits]
        bases = sum(length for length, _ in members)
        own_wrong, own_aligned = sum(fit.wrong for fit in own), sum(fit.aligned for fit in own)
        wrong, aligned = wrong + own_wrong, aligned + own_aligned
        rows.append(
            {
                "name": name,
                "genome": genome,
                "contigs": len(members),
                "bases": bases,
                **_contiguity(own, genome, reference, aligner),
                "purity": votes[genome] / bases if genome else 0,
                "wrong_bases_per_mb": _per_megabase(own_wrong, own_aligned),
            }
        )
    return {"wrong_bases_per_mb": _per_megabase(wrong, aligned), "bins": rows}


def _fits(contig: bytes, reference: Reference, aligner: Aligner) -> dict[str, _Fit]:
    by_genome: dict[str, list[Piece]] = defaultdict(list)
    for piece in aligner.pieces(contig):
        by_genome[reference.genomes[piece.molecule]].append(piece)
    fits = {}
    for genome, pieces in by_genome.items():
        chain, aligned, wrong, reached = aligner.best_chain(pieces), 0, 0.0, 0
        for piece in chain:
            added, reached = piece.last - max(piece.first, reached), piece.last
            aligned, wrong = aligned + added, wrong + added * (1 - piece.identity)
        fits[genome] = _Fit(chain, aligned, round(wrong))
    return fits


def _best(fits: dict[str, _Fit]) -> list[str]:
    """List the genomes that have the most of a contig's bases right."""
    most = max((fit.aligned - fit.wrong for fit in fits.values()), default=0)
    return [genome for genome, fit in fits.items() if fit.aligned - fit.wrong == most]


def _contiguity(
    fits: list[_Fit], genome: str | None, reference: Reference, aligner: Aligner
) -> dict[str, float]:
    if genome is None:
        return {"completeness": 0, "ea50max": 0}
    places = np.array([aligner.place(piece) for fit in fits for piece in fit.pieces], np.int64)
    sizes, credit = longest_cover(reference, *places.T)
    size = int(reference.bases.sizes[np.array(reference.genomes) == genome].sum())
    credit[0] -= reference.size - size  # the other genomes' bases are not this bin's to cover
    return {"completeness": float(1 - credit[0] / size), "ea50max": at_shares(sizes, credit)[49]}


def _per_megabase(wrong: int, aligned: int) -> float | None:
    return round(1e6 * wrong / aligned, 1) if aligned else None
