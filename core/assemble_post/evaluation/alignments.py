"""Places contigs by minimap2, and finds where they break."""

from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from assemble_post.base.arrays import Array
from assemble_post.base.errors import InputError
from assemble_post.base.parallel import thread_count
from assemble_post.base.temporary_files import scratch_folder
from assemble_post.evaluation.exact_matches import shared_seeds
from assemble_post.evaluation.placements import Break, End
from assemble_post.evaluation.reference import Reference
from assemble_post.files.atomic_output import Staging
from assemble_post.model.sequences import reverse_complement
from assemble_post.model.string_array import Texts

if TYPE_CHECKING:
    import mappy

PRESET = "asm20"
MOST_COPIES = 500
LEAST_SCORE = 50

# The preset's seeds have this size, and it extends an alignment by less than a block past them.
SEED_SIZE, BLOCK_BASES, LEAST_SEEDS = 19, 1 << 14, 6

# An indel of this size ends an alignment, as a local misassembly does in QUAST.
LOCAL_SIZE = 200

# A piece joins the contig's best chain across a break only if it adds so many bases.
BREAK_COST = 40
DIFFERENCE_COST = 4

# Another alignment is a near copy of a piece if it has this share of its span and its identity.
COPY_SPAN, COPY_IDENTITY = 0.95, 0.99

_INSERTION, _DELETION = 1, 2


class Piece(NamedTuple):
    """An alignment of ``first`` to ``last`` of a contig. ``stop`` may pass a circle's origin."""

    first: int
    last: int
    molecule: int
    start: int
    stop: int
    is_forward: bool
    identity: float


class Alignment(NamedTuple):
    chain: list[Piece]
    """The pieces that explain the contig best, in its order."""
    copies: list[Piece]
    """The places at which the contig counts."""
    others: list[Piece]
    """All its pieces."""


class Aligner:
    """An index of the reference for minimap2.

    A circle is unrolled far enough that a contig of ``reach`` bases can start anywhere. With
    ``only_for``, what lies far from every seed of those contigs is left out.
    """

    def __init__(
        self, reference: Reference, reach: int, misassembly_size: int, only_for: Texts | None = None
    ) -> None:
        import mappy

        self.reach = reach
        self._reference, self._misassembly_size = reference, misassembly_size
        self._sizes: list[int] = reference.bases.sizes.tolist()
        self._origins: list[int] = reference.bases.offsets.tolist()
        is_near = None if only_for is None else _near_seeds(reference, only_for)
        with Staging.reporting("a temporary file in TMPDIR"), scratch_folder() as folder:
            with (folder / "reference.fa").open("wb") as file:
                for molecule, (start, stop) in enumerate(pairwise(self._origins)):
                    bases = reference.bases.data[start:stop].tobytes()
                    laps = (bases[:reach] * 2)[:reach] if reference.circular else b""
                    unrolled = bases + laps
                    for first, last in _stretches(start, len(bases), len(unrolled), is_near):
                        file.writelines(
                            [b">%d:%d\n" % (molecule, first), unrolled[first:last], b"\n"]
                        )
            self._index = mappy.Aligner(
                file.name,
                preset=PRESET,
                best_n=MOST_COPIES,
                min_dp_score=LEAST_SCORE,
                n_threads=thread_count(),
            )
        if not self._index:
            raise InputError("minimap2 cannot index it.", "Try --exact.", reference.file)

    def pieces(self, contig: bytes) -> list[Piece]:
        """Return all alignments of a contig, in order of their ends."""
        return sorted(
            {piece for hit in self._index.map(contig) for piece in self._pieces(hit)},
            key=lambda piece: (piece.last, piece),
        )

    def align(self, contig: bytes, near_copies: bool) -> Alignment:
        pieces = self.pieces(contig)
        chain = self.best_chain(pieces)
        copies = chain
        if near_copies:
            copies = [piece for piece in pieces if any(_is_copy(piece, own) for own in chain)]
        elif len(chain) == 1 and len(contig) - (chain[0].last - chain[0].first) < LOCAL_SIZE:
            copies = self._true_copies(contig, chain[0], pieces)
        return Alignment(chain, copies, pieces)

    def breaks(self, name: str, alignment: Alignment) -> Iterator[Break]:
        for before, after in pairwise(alignment.chain):
            if kind := self._kind(before, after):
                if any(_spans(piece, before, after) for piece in alignment.others):
                    kind = "switch"
                one, other = sorted((self._end(before, True), self._end(after, False)))
                yield Break(name, before.last, kind, (one, other))

    def place(self, piece: Piece) -> tuple[int, int]:
        size = min(piece.stop - piece.start, self._sizes[piece.molecule])
        return self._origins[piece.molecule] + piece.start, size

    def _true_copies(self, contig: bytes, best: Piece, pieces: list[Piece]) -> list[Piece]:
        """Return the places at which the contig would match exactly if its errors were corrected.

        So errors cannot make it count anywhere new. An error near an end gets that end clipped,
        which may be all that tells two copies apart.
        """
        by_bases: dict[bytes, list[Piece]] = {}
        for piece in pieces:
            if _is_copy(piece, best):
                by_bases.setdefault(self._bases_under(piece, len(contig)), []).append(piece)
        tied = [
            bases
            for bases, some in by_bases.items()
            if any(piece[:2] == best[:2] and piece.identity == best.identity for piece in some)
        ]

        def end_differences(bases: bytes) -> int:
            heads = contig[: best.first][::-1], bases[: best.first][::-1]
            tails = contig[best.last :], bases[len(bases) - len(contig) + best.last :]
            return _differences(*heads) + _differences(*tails)

        return by_bases[min(tied, key=end_differences) if len(tied) > 1 else tied[0]]

    def _bases_under(self, piece: Piece, length: int) -> bytes:
        """Return the reference under a whole contig of which ``piece`` aligns, on its strand."""
        before, after = piece.first, length - piece.last
        if not piece.is_forward:
            before, after = after, before
        places = np.arange(piece.start - before, piece.stop + after) % self._sizes[piece.molecule]
        bases = self._reference.bases.data[self._origins[piece.molecule] + places].tobytes()
        return bases if piece.is_forward else reverse_complement(bases)

    def _pieces(self, hit: "mappy.Alignment") -> Iterator[Piece]:
        molecule, skipped = map(int, hit.ctg.split(":"))
        is_forward = hit.strand > 0
        large = sum(n for n, op in hit.cigar if n >= LOCAL_SIZE and op in (_INSERTION, _DELETION))
        identity = hit.mlen / max(hit.blen - large, 1)
        start = stop = skipped + hit.r_st
        first = last = hit.q_st if is_forward else hit.q_en
        for size, operation in [*hit.cigar, (LOCAL_SIZE, _DELETION)]:
            is_cut = size >= LOCAL_SIZE and operation in (_INSERTION, _DELETION)
            if is_cut and stop > start and first != last:
                laps = start - start % self._sizes[molecule]
                span = min(first, last), max(first, last)
                yield Piece(*span, molecule, start - laps, stop - laps, is_forward, identity)
            stop += size * (operation != _INSERTION)
            last += hit.strand * size * (operation != _DELETION)
            if is_cut:
                start, first = stop, last

    def best_chain(self, pieces: list[Piece]) -> list[Piece]:
        """Return the chain of pieces that explains the contig best.

        ``pieces`` are in order of their ends. Of equal copies, those that fit together win.
        """
        best: list[tuple[float, int]] = []
        for piece in pieces:
            worth = max(1 - DIFFERENCE_COST * (1 - piece.identity), 0.1)
            score, before = worth * (piece.last - piece.first), -1
            for place, (earlier, (total, _)) in enumerate(zip(pieces, best, strict=False)):
                if earlier.last == piece.last:
                    break
                total += worth * (piece.last - max(earlier.last, piece.first))
                if total > score and earlier.first < piece.first:
                    # Where pieces overlap, the worse one counts, or noise would pay for a break.
                    edge = DIFFERENCE_COST * max(earlier.identity - piece.identity, 0)
                    total -= edge * max(earlier.last - piece.first, 0)
                    total -= BREAK_COST if self._kind(earlier, piece) else 1
                    score, before = max((score, before), (total, place))
            best.append((score, before))
        chain: list[Piece] = []
        place = max(range(len(best)), key=lambda place: best[place][0], default=-1)
        while place >= 0:
            chain.append(pieces[place])
            place = best[place][1]
        return chain[::-1]

    def _kind(self, before: Piece, after: Piece) -> str | None:
        if before.molecule != after.molecule:
            return "translocation"
        if before.is_forward != after.is_forward:
            return "inversion"
        step = after.start - before.stop if before.is_forward else before.start - after.stop
        shift = abs(step - (after.first - before.last))
        if self._reference.circular:
            size = self._sizes[before.molecule]
            shift = min(shift % size, -shift % size)
        if shift >= self._misassembly_size:
            return "relocation"
        return "local" if shift >= LOCAL_SIZE else None

    def _end(self, piece: Piece, is_last: bool) -> End:
        from_left = is_last == piece.is_forward
        place = (piece.stop - 1 if from_left else piece.start) % self._sizes[piece.molecule]
        return End(self._origins[piece.molecule] + place, from_left)


def _near_seeds(reference: Reference, contigs: Texts) -> Array:
    """Mark the blocks of the reference that an alignment of one of the contigs may touch."""
    count = reference.size // BLOCK_BASES + 1
    seeds = np.zeros(count + 2, np.int64)
    for places in shared_seeds(reference, contigs, SEED_SIZE):
        is_run = np.diff(places, prepend=-2) == 1  # the filter's false hits come alone
        seeds[1:-1] += np.bincount(places[is_run] // BLOCK_BASES, minlength=count)
    is_near = seeds[:-2] + seeds[1:-1] + seeds[2:] >= LEAST_SEEDS
    ends = reference.bases.offsets // BLOCK_BASES  # an alignment may run over a circle's origin
    is_near[np.clip(ends[:, None] + [-1, 0, 1], 0, count - 1)] = True
    return is_near


def _stretches(origin: int, size: int, unrolled: int, is_near: Array | None) -> list[list[int]]:
    """Return the start and stop of each part of an unrolled molecule that is to be indexed."""
    if is_near is None or not size:
        return [[0, unrolled]] * (size > 0)
    starts = np.arange(0, unrolled, BLOCK_BASES)
    ends = np.minimum(starts + BLOCK_BASES, unrolled) - 1
    kept = is_near[(origin + np.stack((starts, ends)) % size) // BLOCK_BASES].any(axis=0)
    changes = np.flatnonzero(np.diff(kept, prepend=False, append=False))
    return np.minimum(changes * BLOCK_BASES, unrolled).reshape(-1, 2).tolist()


def _is_copy(piece: Piece, original: Piece) -> bool:
    shared = min(piece.last, original.last) - max(piece.first, original.first)
    longer = max(piece.last - piece.first, original.last - original.first)
    return shared >= COPY_SPAN * longer and piece.identity >= COPY_IDENTITY * original.identity


def _spans(piece: Piece, before: Piece, after: Piece) -> bool:
    """Tell whether one alignment holds both sides of a break, as it does in a related strain."""
    slack = min(LOCAL_SIZE, before.last - before.first, after.last - after.first) // 4
    return piece.first <= before.first + slack and piece.last >= after.last - slack


def _differences(clipped: bytes, bases: bytes) -> int:
    """Return the edit distance from ``clipped`` to the nearest start of ``bases``."""
    row = list(range(len(clipped) + 1))
    least = row[-1]
    for count, base in enumerate(bases, 1):
        above, row = row, [count]
        for place, own in enumerate(clipped):
            row.append(min(above[place] + (own != base), above[place + 1] + 1, row[-1] + 1))
        least = min(least, row[-1])
    return least
