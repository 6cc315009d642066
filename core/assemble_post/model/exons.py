"""Where the nodes of splice graphs lie on a genome."""

import numpy as np
from numpy.typing import ArrayLike

from assemble_post.base.arrays import frozen, indices
from assemble_post.model.string_array import Texts


class Exons:
    """The place of each node of a splice graph.

    Node ``i`` is the bases ``starts[i]:stops[i]`` (int64, from 0): an exon, or a piece of one.

    A source or a sink has no bases. ``references`` and ``strands`` (``+``, ``-`` or ``.``) have
    one entry for each graph. ``depths`` (float64) is the flow through each node, or NaN. Where it
    is above that of the node's edges, the rest starts or ends there.
    """

    def __init__(
        self,
        starts: ArrayLike,
        stops: ArrayLike,
        *,
        references: Texts,
        strands: Texts,
        depths: ArrayLike | None = None,
    ) -> None:
        self.starts = indices(starts, np.int64, 0, 2**53, "starts")
        self.stops = indices(stops, np.int64, 0, 2**53, "stops")
        unknown = np.full(len(self.starts), np.nan)
        self.depths = frozen(unknown if depths is None else depths, np.float64)
        self.references = references
        self.strands = strands
        if not len(self.starts) == len(self.stops) == len(self.depths):
            raise ValueError("starts, stops and depths must have one entry per node")
        if (self.stops < self.starts).any():
            raise ValueError("an exon stops before it starts")
        if len(references) != len(strands):
            raise ValueError("every graph needs a reference and a strand")
