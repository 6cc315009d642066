"""The one step between reading a graph and running a strategy on it."""

from typing import TYPE_CHECKING, NamedTuple, cast

from assemble_post.algorithms.content_order import Piece, whole_piece
from assemble_post.base.errors import UsageError
from assemble_post.evidence.lost_branches.marking import refined
from assemble_post.model.graph import Graph
from assemble_post.model.read_paths import ReadPaths
from assemble_post.model.walks import Walks

if TYPE_CHECKING:
    from assemble_post.evidence.long_reads.refinement import ReadRefinement
    from assemble_post.evidence.short_reads.refinement import ShortReadRefinement


class Refinement(NamedTuple):
    """Short reads change a graph first, then lost branches are judged, and last come long reads."""

    graph: Graph
    """What the strategy gets."""
    input: Graph
    """The user's graph, with the open ends that are known on it."""
    ordered: Piece | None = None
    """With reads: that graph in the order of its content, which settles ties alike for any file."""
    short: "ShortReadRefinement | None" = None
    long: "ReadRefinement | None" = None

    @classmethod
    def of(cls, graph: Graph, trust_graph: bool, reads: ReadPaths | None) -> "Refinement":
        if reads is None:
            judged = refined(graph, trust_graph)
            return cls(judged, judged)
        if graph.segments is not reads.walks.graph.segments:
            raise UsageError("these reads were placed on another graph.")
        # compare tries every strategy on one graph and one set of reads.
        if reads._refined is None or reads._refined[0] != (graph, trust_graph):
            reads._refined = (graph, trust_graph), _by_reads(graph, trust_graph, reads)
        return cast("Refinement", reads._refined[1])

    def restored(self, walks: Walks) -> Walks:
        """Bring walks of ``graph`` back to ``input``."""
        if self.ordered is None:
            return walks
        ordered = self.ordered.graph
        if self.long:
            before = self.short.graph if self.short else ordered
            walks = self.long.restored(walks, before, bool(self.short))
        if self.short:
            walks = self.short.restored(walks, ordered)
        return self.ordered.restored(walks, self.input)


def _by_reads(graph: Graph, trust_graph: bool, reads: ReadPaths) -> Refinement:
    # Runs without reads need none of these.
    from assemble_post.evidence.long_reads.refinement import ReadRefinement
    from assemble_post.evidence.long_reads.sample_check import check_sample
    from assemble_post.evidence.lost_branches.verdict import joined_notes, warn_of
    from assemble_post.evidence.short_reads.coverage import Coverage, sample_problem
    from assemble_post.evidence.short_reads.refinement import ShortReadRefinement

    unjudged, trusts = graph._judged_from or (graph, trust_graph)
    ordered = whole_piece(unjudged)
    reads = reads._along(ordered.lifted(reads.walks))
    short_reads, long_reads = (
        reads._take(m) for m in (reads.short_reads > 0, reads.short_reads == 0)
    )
    has_short = bool(len(short_reads)) or "short_reads" in reads.notes
    has_long = bool(len(long_reads)) or "reads" in reads.notes or not has_short
    found = [check_sample(long_reads) if has_long else reads.notes]
    short = long = None
    if has_short:
        coverage = Coverage.of(ordered.graph, short_reads)
        if problem := sample_problem(ordered.graph, short_reads, coverage):
            found.append(warn_of([problem], graph))
        else:
            short = ShortReadRefinement.of(ordered.graph, short_reads, coverage, trusts)
    before = graph if short else refined(graph, trust_graph)
    open_ends = None if before.open_ends is None else before.open_ends[ordered.arcs]
    given = short.graph if short else ordered.graph._judged(open_ends, before._verdict or {})
    found.insert(0, given._verdict or {})
    if has_long:
        long = ReadRefinement.of(given, short.lifted(long_reads) if short else long_reads)
        given = long.graph
        found.append(given._verdict or {})
    given = given._judged(given.open_ends, joined_notes(found), given._cut_after)
    return Refinement(given, before, ordered, short, long)
