"""The tuning constants for placing reads on a graph, each with its unit and its reason.

Kernels copy their values when they are imported, so a change here needs no rebuild. The modules
that register hooks load at every start-up, and must not import this one at their top.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Seeding:
    """How a short read is first found in the graph."""

    min_seed_bases: int = 15
    """Seeds are k-mers of the graph's own k, if k is at least this. Shorter seeds match by chance,
    and so short an overlap suggests no de Bruijn graph, so ``max_seed_bases`` is used instead."""
    max_seed_bases: int = 31
    """The longest seed that the index can pack into a 64-bit word."""
    kmers_per_seed: int = 8
    """One k-mer in this many is indexed, which saves memory and look-ups, and still leaves a dozen
    seeds in a read of 150 bases. It must be a power of two."""
    min_seeds_per_read: int = 5
    """Very short reads get a denser index, so that under 1 % of them lack a seed."""


@dataclass(frozen=True)
class Threading:
    """How a short read is extended from its seed, without gaps. Scores count matches."""

    mismatch_penalty: int = 4
    """The matches that make up for one substitution. Unrelated bases soon lose at this rate."""
    max_score_drop: int = 12
    """The X-drop: an extension ends at its best score once it falls further than this below it.
    It passes three substitutions in a row, but not the mismatches that follow an indel."""
    min_entry_bases: int = 3
    """A read must match this far into an arc at either end of its path for that arc to count,
    because the ends of reads have the most errors."""
    max_fork_arcs: int = 200
    """The look-ahead at a fork gives up after this many arcs, so that no tangle stalls a run."""
    max_arcs_per_base: int = 2
    """An extension stops at this many arcs per base of the read, because a cycle of arcs that add
    no bases would never end."""
    quality_bounds_phred: tuple[int, int, int] = (15, 24, 31)
    """These part the four classes of base quality. They also part the few values that NovaSeq and
    NextSeq write. How often each class is wrong is learned from the run."""


@dataclass(frozen=True)
class Pairing:
    """How two mates are joined into one path."""

    same_length_bases: int = 10
    """Paths between mates count as equally long if they differ by at most this, as the arms of a
    bubble with a small indel do. The pair is then kept, with the steps between its mates marked as
    unsure. The core's projection kernel fills those steps in, and must use the same value."""
    max_search_arcs: int = 500
    """The search between mates gives up after this many arcs, plus one for each base of the gap, so
    that no tangle stalls a run. The mates then count as single reads."""
    max_depth_ratio: float = 40
    """The search skips a segment that is this much shallower than both mates' segments. Few of the
    pairs pass it, and at great depth nearly every base has such a branch."""


@dataclass(frozen=True)
class FragmentLengths:
    """How a library's orientation and range of fragment lengths are estimated."""

    sample_pairs: int = 50_000
    """The first pairs of a library are the sample. It is held in memory, and must be large enough
    even if few pairs lie within one long segment."""
    min_pairs: int = 50
    """Fewer measured pairs give no reliable spread, so the mates are used as single reads."""
    min_segment_fragments: int = 4
    """Only segments this many times as long as the median fragment are sampled, because short
    segments hold only short fragments and would bias the estimate."""
    max_deviations: int = 4
    """A length within this many standard deviations of the median fits the library. The range is
    wide because a true length outside it could leave a wrong path as the only one that fits."""
    tail_share: float = 0.001
    """The range also covers all but this share of the sample at each end, for skewed libraries."""
    chimera_deviations: int = 10
    """A pair further than this from the median is taken for a chimera, and widens no range."""
    max_linked_fragment_bases: int = 1000
    """If too few pairs lie within one segment, fragments are measured through links, up to this
    length. It covers paired-end libraries, and keeps the search between mates small."""
    min_fitting_share: float = 0.5
    """At least this share of the pairs must fit within that length. Otherwise the fragments are
    longer, and the pairs that fit have taken false short cuts through repeats."""


@dataclass(frozen=True)
class LongSeeding:
    """How minimap2 finds a long read on the segments."""

    checked_bases: int = 200
    """A seed is checked by aligning the read this far beyond it, and then back over it. That is
    enough to pass a few bubbles, and adds little to the time for a whole read."""
    preset: str = "map-ont"
    """Hits only seed the alignment to the graph, so one preset serves all kinds of reads."""
    band_bases: int = 100
    """A narrow band and a single gap cost make minimap2 a third faster. They split some hits,
    which the wavefront kernel then bridges."""
    scores: tuple[int, int, int, int] = (2, 4, 4, 2)
    """Match, mismatch, gap opening and gap extension: the preset's, without its second gap cost."""
    min_segment_bases: int = 150
    """Shorter segments seldom give a hit, so they are not indexed, and are reached by links."""
    min_mapping_quality: int = 20
    """On the Phred scale. A hit below it may be on the wrong copy of a repeat."""


@dataclass(frozen=True)
class Wavefront:
    """How a long read is aligned onward from a seed. Scores count bases of the read."""

    max_lag_bases: int = 80
    """An alignment that trails the leader by more bases of the read is dropped, so that the time
    depends on the read's errors and not on the size of the graph."""
    edit_penalty: int = 3
    """The bases that one edit costs. Unrelated DNA advances about 2 bases per edit and a poor read
    5, so the score falls on the first and rises on the second."""
    max_score_drop: int = 100
    """The X-drop: an alignment ends at its best score once it falls further than this below it.
    That lets it pass a short stretch of poor bases."""
    max_wave_points: int = 4096
    """A wave with this many points, one for each arc and diagonal, ends the alignment at its best
    score so far, unless most of them lag. So no tangle stalls a run."""
    max_visits_per_point: int = 16
    """A wave also ends after this many times ``max_wave_points`` updates, because in a tangle many
    paths reach the same few points."""
    max_fork_links: int = 512
    """A fork with more branches ends the alignment too. A few edits there would fill a wave."""
    seed_entry_bases: int = 100
    """The alignment must go this far into an arc before it skips to the end of a seed there. By
    then, the alignments through rival branches have fallen behind or tied."""
    bases_per_drift: int = 4
    """The alignment is on a seed if their diagonals differ by under ``max_lag_bases``, plus one
    for every this many bases along the seed, because indels add up."""


@dataclass(frozen=True)
class PathEnds:
    """Which arcs at the ends of a long read's path count, and when the read leaves the graph."""

    min_entry_bases: int = 250
    """A segment often starts with the end of a repeat, so a read must go this far in, or all the
    way through, to belong to it. A minimap2 hit must be as long, or span most of its segment."""
    min_leaving_bases: int = 300
    """A read leaves the graph if this many of its bases remain and fit nowhere. Fewer may be an
    adapter or a low-quality end."""
    near_end_bases: int = 50
    """An alignment that stops within this of an arc's end has passed through the arc, because
    errors often cost an alignment its last few bases."""
    far_in_bases: int = 2000
    """A read that breaks off this far into an arc is no evidence against the join before it."""


@dataclass(frozen=True)
class GafRows:
    """How the alignments of another program are read."""

    min_entry_bases: int = 20
    """A path must go this far into its first and last segment, beyond the overlap, for them to
    count. A few bases match any branch by chance."""
    max_overlap_share: float = 0.5
    """Two rows of a read are rival alignments, not parts of a split one, if they overlap on the
    read by more than this share of the shorter. Only the best is used."""
    min_mapping_quality: int = 20
    """A row below this has a rival that is about as good. GraphAligner gives each of two equal
    alignments 6, and 24 to one that leads by a single point."""
    max_span_ratio: float = 1.6
    """No alignment has this many bases of the read for each of its path. Errors make up to 1.1, and
    a graph with compressed homopolymers 1.45."""
    span_slack_bases: int = 50
    """Added to that bound, since one insertion changes the ratio of a short alignment."""
    max_uneven_share: float = 0.1
    """A file gets a warning if more of its rows are beyond the bound. A few may hold an insertion
    that the graph lacks."""
    overlap_bases_per_slack: int = 10
    """Aligners differ in how they count inexact overlaps, so a path's stated length may fall short
    by one base for every this many bases of overlap."""


SEEDS = Seeding()
THREADING = Threading()
PAIRS = Pairing()
FRAGMENTS = FragmentLengths()
LONG_SEEDS = LongSeeding()
WAVEFRONT = Wavefront()
PATH_ENDS = PathEnds()
GAF = GafRows()
