"""Walks through a graph, stored as two flat arrays.

Walk ``i`` is ``arcs[offsets[i]:offsets[i + 1]]``. The arrays are read-only, so kernels and
plugins share them without copying. Sequence is spelled only on request.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence, Sized
from copy import copy
from functools import cached_property
from itertools import chain
from typing import Any, Self, SupportsIndex, overload

import numpy as np
from numpy.typing import ArrayLike

from assemble_post.base.arrays import (
    Array,
    blocks,
    checked_offsets,
    frozen,
    indices,
    offsets_of,
    ranges,
)
from assemble_post.base.parallel import parallel_map
from assemble_post.base.summary_notes import Notes
from assemble_post.model._kernels import subwalk_search, walk_totals
from assemble_post.model.graph import Graph
from assemble_post.model.provenance import Patches, ReadsAtEnds
from assemble_post.model.strand_doubling import pair_keys
from assemble_post.model.string_array import Texts

GAP = -1
"""Stands in a walk, between two arcs, for a stretch that is not known."""

GAP_BASES = 100
ARCS_PER_BLOCK = 1 << 16

# If segments' names have walk_, walk__ and so on up to this many, the prefix gets a hash.
MOST_UNDERSCORES = 16


class Walks:
    """An immutable list of walks through ``graph``.

    ``circular`` marks whole circular molecules. ``numbers`` holds named columns of one value per
    walk, which writers print. ``labels`` holds columns of text without which the walks must not be
    written. ``notes`` goes into the summary. Link arcs are accepted and left out, so a stored walk
    has only segment arcs and ``GAP``. An invalid walk raises ``ValueError``.

    ``genomes`` gives the name of each genome that a strategy found, and its depth by sample's name.
    The label ``genome`` then has one of these names for each walk, or ``NA``.

    ``walks[3]`` gives the arcs of one walk. A slice, a mask or a list of rows gives ``Walks``.
    """

    lengths: Array
    """The bases of each walk when spelled (int64)."""
    is_error: Array | None = None
    """In a result of ``safe_walks`` with reads, marks the graph's segments that are errors."""
    _sample_depths: Mapping[str, Array] = {}
    """In such a result, each sample's depth of each arc, also where only reads have shown it."""
    _patches: Patches | None = None
    """In such a result, set if ``graph`` is the user's graph with patches."""
    _open_ends: Array | None = None
    """In such a result, marks the arcs of the user's graph after which a branch may be lost."""
    _reads_at_ends: ReadsAtEnds | None = None

    def __init__(
        self,
        graph: Graph,
        arcs: ArrayLike,
        offsets: ArrayLike,
        *,
        circular: ArrayLike | None = None,
        numbers: Mapping[str, ArrayLike] | None = None,
        labels: Mapping[str, Texts] | None = None,
        notes: Notes | None = None,
        genomes: Mapping[str, Mapping[str, float]] | None = None,
    ) -> None:
        self.graph = graph
        self.arcs = indices(arcs, np.int32, GAP, graph.arc_count, "arcs")
        self.offsets = checked_offsets(offsets, len(self.arcs))
        self.circular = frozen(np.zeros(len(self)) if circular is None else circular, np.bool_)
        self.numbers = {key: frozen(column, np.float64) for key, column in (numbers or {}).items()}
        self.labels = dict(labels or {})
        self.notes = dict(notes or {})
        self.genomes = {name: dict(row) for name, row in (genomes or {}).items()}
        columns: list[Sized] = [self.circular, *self.numbers.values(), *self.labels.values()]
        if any(len(column) != len(self) for column in columns):
            raise ValueError("circular and each of numbers must have one value per walk")
        if not all(key.isidentifier() for key in chain(self.numbers, self.labels)):
            raise ValueError("the names of numbers must be identifiers")
        if self.genomes and "genome" not in self.labels:
            raise ValueError("genomes need the label genome")
        if not self.sizes.all():
            raise ValueError("a walk is empty")
        if graph.has_link_arcs:
            self._drop_link_arcs()
        if (self.first_arcs == GAP).any() or (self.last_arcs == GAP).any():
            raise ValueError("a walk starts or ends with a gap")
        if (np.diff(np.flatnonzero(self.arcs == GAP)) == 1).any():
            raise ValueError("a walk has two gaps in a row")
        self._measure()

    @classmethod
    def from_lists(cls, graph: Graph, walks: Iterable[Sequence[int]]) -> Self:
        """Make walks from lists of arc numbers, which are the edge keys of ``to_networkx``."""
        lists = list(walks)
        sizes = np.fromiter(map(len, lists), np.int64)
        return cls(graph, list(chain.from_iterable(lists)), offsets_of(sizes))

    @staticmethod
    def concatenate(parts: Iterable["Walks"]) -> "Walks":
        """Join one or more lists of walks through the same graph. Missing numbers become NaN."""
        lists = list(parts)
        if not lists or any(part.graph is not lists[0].graph for part in lists):
            raise ValueError("concatenate needs one or more Walks of one graph")
        joined = lists[0]._with(
            np.concatenate([part.arcs for part in lists]),
            offsets_of(np.concatenate([part.sizes for part in lists])),
        )
        joined.circular = frozen(np.concatenate([part.circular for part in lists]), np.bool_)
        joined.lengths = frozen(np.concatenate([part.lengths for part in lists]), np.int64)
        joined.notes = {key: note for part in lists for key, note in part.notes.items()}
        joined.genomes = {name: row for part in lists for name, row in part.genomes.items()}
        joined.numbers = {}
        for key in dict.fromkeys(chain.from_iterable(part.numbers for part in lists)):
            columns = [part.numbers.get(key, np.full(len(part), np.nan)) for part in lists]
            joined.numbers[key] = frozen(np.concatenate(columns), np.float64)
        joined.labels = {
            key: Texts.concatenate(
                part.labels.get(key) or Texts.from_strings(["NA"] * len(part)) for part in lists
            )
            for key in dict.fromkeys(chain.from_iterable(part.labels for part in lists))
        }
        return joined

    @property
    def sizes(self) -> Array:
        """The number of arcs and gaps in each walk."""
        return self.offsets[1:] - self.offsets[:-1]

    @property
    def first_arcs(self) -> Array:
        return self.arcs[self.offsets[:-1]]

    @property
    def last_arcs(self) -> Array:
        return self.arcs[self.offsets[1:] - 1]

    @cached_property
    def depths(self) -> Array:
        """Each walk's mean depth, weighted by ``graph.net_length``; NaN if unknown."""
        depth = self.graph.depth
        if depth is None:
            return frozen(np.full(len(self), np.nan), np.float64)
        means = walk_totals.means(self.arcs, self.offsets, depth, self.graph.net_length)
        return frozen(means, np.float64)

    @property
    def step_counts(self) -> Array:
        """The number of segments in each walk."""
        return np.diff(offsets_of(self.arcs != GAP)[self.offsets])

    @property
    def genome_rows(self) -> Array:
        """The place of each walk's genome in ``genomes``, or -1 if it has none."""
        if not self.genomes:
            return np.full(len(self), -1, np.int32)
        return Texts.from_strings(self.genomes).find(self.labels["genome"])

    @property
    def name_prefix(self) -> str:
        """What precedes a walk's number, from 1, in its name: ``walk_``, unless a segment has it.

        Paths and segments share one set of names in GFA, so walks must not take a segment's.
        """
        taken = bytes(self.graph.segments.names)
        for underscores in range(1, MOST_UNDERSCORES + 1):
            if (prefix := "walk" + "_" * underscores).encode() not in taken:
                return prefix
        from hashlib import sha256

        return f"walk_{sha256(taken).hexdigest()[:16]}_"

    @property
    def _input_graph(self) -> Graph:
        """The user's graph, without any patches."""
        return self.graph if self._patches is None else self._patches.input

    @property
    def _binding_labels(self) -> list[str]:
        """All labels but ``genome``, which also holds for a walk's pieces and its other strand."""
        return [key for key in self.labels if key != "genome"]

    def spans(self) -> Array:
        """Count the bases that each of ``arcs`` adds: all but its overlap with the next."""
        following = np.roll(self.arcs, -1)
        following[self.offsets[1:] - 1] = np.where(self.circular, self.first_arcs, GAP)
        is_gap = self.arcs == GAP
        overlaps = self.graph.overlaps(self.arcs, following)
        overlaps[is_gap | (following == GAP)] = 0
        if len(broken := np.flatnonzero(overlaps < 0)):
            source, target = self.arcs[broken[0]], following[broken[0]]
            raise ValueError(f"a walk goes from arc {source} to arc {target}, which are not linked")
        spans = self.graph.length.take(self.arcs) - overlaps
        spans[is_gap] = 0 if self.graph.is_flow_graph else GAP_BASES
        return spans

    def spell(self) -> Texts:
        """Return the DNA of each walk. A gap is 100 N; a circle lacks its closing overlap."""
        oriented = np.where(self.arcs == GAP, -1, self.graph.oriented_segment.take(self.arcs))
        return self.graph.require_sequence().prefixes(oriented, self.spans()).merge(self.offsets)

    def take(self, rows: ArrayLike | slice) -> "Walks":
        """Return some of the walks, chosen as in NumPy: by numbers, a mask or a slice."""
        chosen = (
            rows if isinstance(rows, slice) else np.asarray(rows, None if np.size(rows) else int)
        )
        starts = self.offsets[:-1][chosen]
        sizes = self.offsets[1:][chosen] - starts
        offsets = offsets_of(sizes)
        if isinstance(chosen, slice) and chosen.step is None and len(starts):
            arcs = self.arcs[starts[0] : starts[0] + offsets[-1]]
        else:
            arcs = np.empty(offsets[-1], np.int32)
            for block in blocks(offsets, ARCS_PER_BLOCK):
                place = slice(offsets[block.start], offsets[block.stop])
                arcs[place] = self.arcs[ranges(starts[block], sizes[block])]
        taken = self._with(arcs, offsets)
        taken._take_columns(chosen)
        taken.lengths = frozen(self.lengths[chosen], np.int64)
        return taken

    def maximal(self) -> "Walks":
        """Drop the walks that lie inside a longer one, on either strand.

        A walk that has a genome is dropped only for a longer walk of that genome.
        """
        return self.take(~self._inside_longer(len(self)))

    def steps_within(self, others: "Walks") -> Array:
        """Count the segments of each walk, from its start, that lie together in one of ``others``.

        Either strand counts, and a circle may be entered anywhere. A gap stands for any stretch,
        an empty one too, and nothing else matches a gap.
        """
        if others.graph is not self.graph:
            raise ValueError("both lists of walks must be of one graph")
        real, starts = offsets_of(self.arcs != GAP), self.offsets[:-1]

        def steps_in(arcs: Array, sizes: Array) -> Array:
            prefixes = self._index(arcs, sizes).longest_prefixes(self.arcs - GAP, self.offsets)
            return real[starts + prefixes] - real[starts]

        lines, circles = others.take(~others.circular), others.take(others.circular)
        steps = steps_in(lines.arcs, lines.sizes)
        if not len(circles):
            return steps
        twice = circles.take(np.arange(len(circles)).repeat(2))
        one_lap = np.zeros(self.graph.arc_count, np.int64)
        np.maximum.at(one_lap, circles.arcs, np.repeat(circles.sizes, circles.sizes))
        if self.graph.mirror is not None:
            one_lap = np.maximum(one_lap, one_lap[self.graph.mirror])
        in_circles = steps_in(twice.arcs, 2 * circles.sizes)
        return np.maximum(steps, np.minimum(in_circles, one_lap[self.first_arcs]))

    def _input_arcs(self, arcs: Array) -> Array:
        """Name each arc of a segment by the arc of the user's graph behind it."""
        if self._patches is None:
            return arcs
        graph, oriented = self._patches.input, self.graph.oriented_segment[arcs]
        assert graph.mirror is not None
        forward = np.flatnonzero(graph.is_forward)[self._patches.origins[oriented >> 1]]
        return np.where(arcs == GAP, GAP, np.where(oriented & 1, graph.mirror[forward], forward))

    def _inside_longer(self, count: int) -> Array:
        """Mark those of the first ``count`` walks that lie inside a longer one."""
        in_any = self._index(self.arcs, self.sizes, sought=count).inside_longer(count)
        if not self.genomes:
            return in_any
        rows = self.genome_rows
        in_own = self._index(self.arcs, self.sizes, count, rows).inside_longer(count)
        return np.where(rows[:count] < 0, in_any, in_own)

    def _index(
        self, arcs: Array, sizes: Array, sought: int = -1, groups: Array | None = None
    ) -> subwalk_search.Index:
        """With ``groups``, which has an entry per walk, only steps of one group match."""
        if self.graph.mirror is not None:
            mirrored = np.append(self.graph.mirror, np.int32(GAP)).take(arcs[::-1])
            arcs, sizes = np.concatenate((arcs, mirrored)), np.concatenate((sizes, sizes[::-1]))
            groups = None if groups is None else np.concatenate((groups, groups[::-1]))
        symbols, count = arcs - GAP, self.graph.arc_count - GAP
        if groups is not None:
            keys = pair_keys(groups.repeat(sizes), symbols)
            symbols = (np.unique(keys, return_inverse=True)[1] + 1).astype(np.int32) * (arcs != GAP)
            count = len(symbols) + 1
        return subwalk_search.Index(symbols, offsets_of(sizes), count, sought)

    def _like(
        self,
        graph: Graph,
        arcs: Array,
        offsets: Array,
        rows: Array | slice = slice(None),
        circular: Array | None = None,
    ) -> "Walks":
        """Make new walks that have the columns of ``rows`` of these."""
        columns = copy(self)
        columns._take_columns(rows)
        return Walks(
            graph,
            arcs,
            offsets,
            circular=circular,
            numbers=columns.numbers,
            labels=columns.labels,
            notes=self.notes,
            genomes=self.genomes,
        )

    def _with(self, arcs: Array, offsets: Array) -> Self:
        """Copy with other arcs, which the caller knows to be valid."""
        walks = copy(self)
        vars(walks).pop("depths", None)
        walks.arcs, walks.offsets = frozen(arcs, np.int32), frozen(offsets, np.int64)
        return walks

    def _on(self, graph: Graph) -> Self:
        """Copy onto a graph that has the same arcs."""
        walks = copy(self)
        walks.graph = graph
        return walks

    def _measure(self) -> None:
        graph, lengths = self.graph, None
        if graph.overlap is not None and not (self.circular.any() or (self.arcs == GAP).any()):
            columns = graph.tail, graph.head, graph.length
            lengths = walk_totals.linked_lengths(self.arcs, self.offsets, *columns, graph.overlap)
        self.lengths = frozen(self._summed_spans() if lengths is None else lengths, np.int64)

    def _take_columns(self, rows: Array | slice) -> None:
        self.circular = frozen(self.circular[rows], np.bool_)
        self.numbers = {key: frozen(v[rows], np.float64) for key, v in self.numbers.items()}
        self.labels = {key: v.take(np.arange(len(v))[rows]) for key, v in self.labels.items()}

    def _drop_link_arcs(self) -> None:
        keep = (self.arcs == GAP) | ~self.graph.is_link[self.arcs]
        sizes = np.diff(offsets_of(keep)[self.offsets])
        self.arcs = frozen(self.arcs[keep], np.int32)
        self.offsets = frozen(offsets_of(sizes[sizes > 0]), np.int64)
        self._take_columns(sizes > 0)

    def _summed_spans(self) -> Array:
        """Measure walks of any kind, a block at a time to keep temporaries small."""

        def add_up(rows: slice) -> Array:
            offsets = self.offsets[rows.start : rows.stop + 1]
            block = self._with(self.arcs[offsets[0] : offsets[-1]], offsets - offsets[0])
            block._take_columns(rows)
            return np.add.reduceat(block.spans(), block.offsets[:-1])

        sums = parallel_map(add_up, blocks(self.offsets, ARCS_PER_BLOCK))
        return np.concatenate([np.empty(0, np.int64), *sums])

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @overload
    def __getitem__(self, row: slice | Array | list[int] | list[bool]) -> "Walks": ...  # type: ignore[overload-overlap]

    @overload
    def __getitem__(self, row: SupportsIndex) -> Array: ...

    def __getitem__(self, row: Any) -> "Array | Walks":
        if isinstance(row, slice | list) or (isinstance(row, np.ndarray) and row.ndim > 0):
            return self.take(row)
        row = range(len(self))[row]
        return self.arcs[self.offsets[row] : self.offsets[row + 1]]

    def __iter__(self) -> Iterator[Array]:
        return (self[row] for row in range(len(self)))

    def __repr__(self) -> str:
        return f"<Walks: {len(self):,} of {self.lengths.sum():,} bases>"
