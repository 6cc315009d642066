"""Corrects the consensus of long reads by the short reads that fit it."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from assemble_post.base.parallel import parallel_map
from assemble_post.evidence.abundance import has_room_for_two
from assemble_post.evidence.parameters import SHORT_READ_GAPS
from assemble_post.evidence.patches.alignment import Target
from assemble_post.evidence.patches.consensus import Span, consensus, in_windows, window_bounds
from assemble_post.evidence.patches.read_bases import Catch, recruited
from assemble_post.model.read_paths import ReadPaths


def corrected(spans: Sequence[Span], short_reads: ReadPaths) -> list[Span]:
    catches = recruited(short_reads, [span.bases for span in spans])
    return list(parallel_map(lambda pair: _corrected(*pair), zip(spans, catches, strict=True)))


def _corrected(span: Span, catches: list[Catch]) -> Span:
    """A window with far more reads than the flanks has those of other copies or strains too."""
    rules, draft, aligned = SHORT_READ_GAPS, span.bases, []
    target = Target(draft)
    for one in catches:
        if found := target.align(one.bases):
            inside = min(one.start + len(one.bases), len(draft)) - max(one.start, 0)
            missed = max(inside - (found.query[-1] - found.query[0]), 0)
            if found.edits[-1] + missed <= 1 + rules.max_mismatch_share * inside:
                aligned.append((one.bases, found))
    bounds = window_bounds(len(draft), rules.window_bases)
    windows = in_windows(aligned, bounds)
    counts = np.array(list(map(len, windows)))
    flanks = counts[bounds[:-1] < span.flanks[0]], counts[bounds[1:] > len(draft) - span.flanks[1]]
    own = np.min([np.median(flank) if len(flank) else 0 for flank in flanks])
    pieces = (
        (None if is_shared else consensus(reads)) or draft[start:stop]
        for (start, stop), reads, is_shared in zip(
            pairwise(bounds), windows, has_room_for_two(counts, own), strict=True
        )
    )
    return span._replace(bases="".join(pieces))
