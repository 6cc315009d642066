"""The genome that reads were aligned to: its bases, and the splice motifs in them."""

import os
from collections.abc import Mapping
from pathlib import Path
from threading import Lock

import numpy as np

from assemble_post import InputError, Texts, read_sequences
from assemble_post_adapters._types import Array
from assemble_post_adapters.readers._splicing.blocks import REFERENCE_SIZE, STRAND_SIZE, runs
from assemble_post_adapters.readers._splicing.junctions import Junctions

# Maps an intron's first and last two bases, on the forward strand, to an index in STRANDS.
MOTIFS = {b"GTAG": 1, b"GCAG": 1, b"ATAC": 1, b"CTAC": 2, b"CTGC": 2, b"GTAT": 2}

_SAME = "Give the genome that the reads were aligned to."


class Genome:
    """A FASTA file, read on demand if ``samtools faidx`` indexed it, and else held in memory."""

    def __init__(self, path: Path) -> None:
        import pysam

        self.name, self._lock, self._indexed = str(path), Lock(), None
        self._held: dict[str, str] = {}
        if os.path.isfile(f"{path}.fai") and path.is_file():  # noqa: PTH113 (a name may be too long)
            try:
                self._indexed = pysam.FastaFile(str(path.absolute()))
            except (OSError, ValueError):
                raise self._damaged() from None
            self._lengths = dict(zip(self._indexed.references, self._indexed.lengths, strict=True))
        else:
            self._held = dict(read_sequences(path))
            self._lengths = {name: len(bases) for name, bases in self._held.items()}

    def check(self, references: Mapping[str, int]) -> None:
        for name, length in references.items():
            if name not in self._lengths:
                raise InputError(f"it lacks {name!r}, which has reads.", _SAME, self.name)
            if self._lengths[name] != length:
                cause = f"{name!r} has {self._lengths[name]:,} bases here, not {length:,}."
                raise InputError(cause, _SAME, self.name)

    def stretch(self, name: str, start: int, stop: int) -> Array:
        """Return bases in upper case, with N beyond the ends."""
        first = max(start, 0)
        last = max(min(stop, self._lengths[name]), first)
        try:
            with self._lock:
                indexed = self._indexed
                text = indexed.fetch(name, first, last) if indexed else self._held[name][first:last]
        except (OSError, ValueError):
            raise self._damaged() from None
        letters = text.encode("ascii", "replace").upper()
        return np.frombuffer((b"N" * (first - start) + letters).ljust(stop - start, b"N"), np.uint8)

    def _damaged(self) -> InputError:
        return InputError("it does not fit its index.", "Run samtools faidx again.", self.name)


class Bases:
    """The genome on one batch's line of positions."""

    def __init__(self, genome: Genome, references: Mapping[str, int]) -> None:
        genome.check(references)
        self._genome, self._names = genome, list(references)

    def between(self, starts: Array, stops: Array) -> Texts:
        """Spell stretches in lanes of unknown strand. One that stops before it starts is empty."""
        sizes = (stops - starts).clip(0)
        rows, step = runs(sizes)
        reference = ((starts + STRAND_SIZE) // REFERENCE_SIZE)[rows]
        places = starts[rows] + step - reference * REFERENCE_SIZE
        letters = np.empty(len(places), np.uint8)
        order = np.argsort(reference, kind="stable")
        for own in filter(len, np.split(order, np.flatnonzero(np.diff(reference[order])) + 1)):
            name, first = self._names[reference[own[0]]], int(places[own].min())
            letters[own] = self._genome.stretch(name, first, int(places[own].max()) + 1)[
                places[own] - first
            ]
        return Texts(letters, np.append(0, np.cumsum(sizes)))

    def motif_strands(self, junctions: Junctions) -> Array:
        """Return each junction's strand by its motif, or 0."""
        lefts, rights = junctions
        return _strands(self._pairs(lefts, 1)[:, 0], self._pairs(rights - 2, 1)[:, 0])

    def motifs_near(self, junctions: Junctions, reach: int) -> tuple[Array, Junctions]:
        """Return a junction's row for each intron with a motif near it, and those introns."""
        lefts, rights = junctions.lefts - reach, junctions.rights - reach
        firsts, lasts = self._pairs(lefts, 2 * reach + 1), self._pairs(rights - 2, 2 * reach + 1)
        rows, left, right = np.nonzero(_strands(firsts[:, :, None], lasts[:, None, :]))
        lefts, rights = lefts[rows] + left, rights[rows] + right
        return rows[lefts < rights], Junctions(lefts[lefts < rights], rights[lefts < rights])

    def _pairs(self, starts: Array, count: int) -> Array:
        """Return the dinucleotides at ``count`` positions from each start on, as numbers."""
        letters = self.between(starts, starts + count + 1).data.reshape(-1, count + 1)
        return letters[:, :-1].astype(np.uint16) << 8 | letters[:, 1:]


def _strands(firsts: Array, lasts: Array) -> Array:
    strands = np.zeros(np.broadcast_shapes(firsts.shape, lasts.shape), np.int8)
    for motif, strand in MOTIFS.items():
        strands[(firsts == int.from_bytes(motif[:2])) & (lasts == int.from_bytes(motif[2:]))] = (
            strand
        )
    return strands
