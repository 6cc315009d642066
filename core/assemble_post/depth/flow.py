"""Depths read as a flow: what passes along each arc and through each node."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from assemble_post.base.arrays import Array, indices
from assemble_post.base.summary_notes import Notes
from assemble_post.depth._kernels.columns import DRAW_UNITS, WIDTH
from assemble_post.model._kernels import topology
from assemble_post.model.graph import Graph
from assemble_post.model.graph_batches import part_count
from assemble_post.model.strand_doubling import pair_keys

if TYPE_CHECKING:
    from assemble_post.depth.fitting import Fit

# Decimals such as 0.1 are not exact in binary. Whole numbers are, and get no tolerance,
# until they are so large that their sums get rounded.
RELATIVE_TOLERANCE = 1e-9
GREATEST_EXACT = 2**50

# A flow that was printed with a few decimals is off by less than this share of its greatest weight.
ROUNDING = 1e-4


class Uncertainty(NamedTuple):
    """What is not known about a fitted flow."""

    digits: Array
    exponents: Array
    """A column for each draw of pure noise that was put through the fit, at half the size of
    single precision: 16 bits a value, and an exponent for every ``WIDTH`` values of a row."""
    arc_rows: Array
    node_rows: Array
    """The row of draws for the flow on each arc, and through each node."""
    suspect: Array
    """Arcs that no genome need contain, so that the graph's shape proves nothing about them."""
    withheld_on_arcs: Array
    withheld_at_nodes: Array
    """Flow that an arc may take although the fit gave it to others, and its sum at each node."""
    unexplained: Array
    """For each node, the flow that enters and does not leave, where that is more than noise."""

    def total(self, rows: Array) -> Array:
        units = DRAW_UNITS[self.exponents[rows]].repeat(WIDTH, axis=1)
        return (self.digits[rows] * units).sum(0)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Flow:
    """Depths as a flow, made by ``estimate_flow``. Arrays are read-only float64."""

    graph: Graph
    model: str
    """``exact``, ``fitted`` or ``raw``."""
    on_arcs: Array
    """On a link arc, the least that the link must carry, however its junction is split."""
    through_nodes: Array
    notes: Notes
    """The model and why it was chosen, for the summary."""
    _tolerances: Array
    """For each part of the graph, how far rounding may have moved an excess."""
    _balanced: bool = True
    _fits: "tuple[Fit, ...]" = ()
    """One for each piece of the graph that was fitted."""
    _uncertainty: Uncertainty | None = None
    """Only the flow of such a piece has it."""

    def excess(self, arcs: ArrayLike) -> tuple[float, float]:
        """Return the flow that must follow a walk to its end, and the standard deviation of that.

        Link arcs may be left out, as in ``Walks``. The deviation is 0 unless the flow was fitted.
        """
        walk = indices(arcs, np.int32, 0, self.graph.arc_count, "arcs")
        apart = np.flatnonzero(self.graph.head[walk[:-1]] != self.graph.tail[walk[1:]])
        links = link_arcs_between(self.graph, walk[apart], walk[apart + 1])
        if not len(walk) or (links < 0).any():
            raise ValueError("each arc of a walk must start where the one before it ends")
        walk = np.insert(walk, apart + 1, links)
        inner = self.graph.head[walk[:-1]]
        excess = float(self.on_arcs[walk].sum() - self.through_nodes[inner].sum())
        if not self._fits or (place := self._places[0][walk[0]]) < 0:
            return excess, 0.0
        if place not in self._uncertain:
            self._uncertain[place] = self._fits[place].uncertain(self)[1]
        own, walk = self._uncertain[place], self._places[1][walk]
        known = own._uncertainty
        assert known is not None
        nodes = own.graph.head[walk[:-1]]
        noise = known.total(known.arc_rows[walk]) - known.total(known.node_rows[nodes])
        return excess, float(np.sqrt(np.mean(noise**2)))

    @cached_property
    def _places(self) -> Array:
        """For each arc, which of ``_fits`` has it, or -1, and its number there."""
        places = np.full((2, self.graph.arc_count), -1, np.int32)
        for place, fit in enumerate(self._fits):
            places[0, fit.arcs], places[1, fit.arcs] = place, np.arange(len(fit.arcs))
        return places

    @cached_property
    def _uncertain(self) -> "dict[int, Flow]":
        return {}


def link_arcs_between(graph: Graph, sources: Array, targets: Array) -> Array:
    """Return the link arc that leads from each source arc to its target arc, or -1."""
    if not graph.has_link_arcs or not len(sources):
        return np.full(len(sources), -1)
    links = np.flatnonzero(graph.is_link)
    keys = pair_keys(graph.tail[links], graph.head[links])
    wanted = pair_keys(graph.head[sources], graph.tail[targets])
    order = np.argsort(keys)
    nearest = order.take(np.searchsorted(keys, wanted, sorter=order), mode="clip")
    return np.where(keys[nearest] == wanted, links[nearest], -1)


def tolerances(graph: Graph, depth: Array) -> Array:
    """Return how far rounding may move an excess, for each flow graph.

    Each flow graph gets its own, since their weights can be far apart in size.
    """
    known = depth[~graph.is_link]
    is_decimal = (known != np.rint(known)) | (known > GREATEST_EXACT)
    if not is_decimal.any():
        return np.zeros(part_count(graph))
    slack = greatest(graph, known) * greatest(graph, is_decimal)
    if not graph.is_flow_graph:
        return RELATIVE_TOLERANCE * slack
    imbalance = np.abs(np.subtract(*node_totals(graph, depth))) * ~graph.is_dead_end
    is_rounded = greatest(graph, imbalance[graph.head]) <= ROUNDING * slack
    total = np.bincount(graph.node_parts(), imbalance, len(slack))
    return RELATIVE_TOLERANCE * slack + is_rounded * total


def greatest(graph: Graph, per_arc: Array) -> Array:
    """Return the greatest value in each part, or 0."""
    if graph.part is None:
        return np.array([per_arc.max(initial=0)], np.float64)
    values = np.zeros(part_count(graph))
    np.maximum.at(values, graph.part, per_arc.astype(np.float64))
    return values


def node_totals(graph: Graph, on_arcs: Array) -> tuple[Array, Array]:
    """Return the flow into each node, and out of it."""
    nodes = graph.node_count
    return np.bincount(graph.head, on_arcs, nodes), np.bincount(graph.tail, on_arcs, nodes)


def junctions(graph: Graph) -> Array:
    """Label each node with its junction. The nodes of an incomplete junction share a label."""
    if not graph.has_link_arcs:
        return np.arange(graph.node_count, dtype=np.int32)
    links = graph.is_link
    return topology.components(graph.node_count, graph.tail[links], graph.head[links])


def junction_pairs(graph: Graph) -> tuple[Array, Array]:
    """Give each node a label that its junction shares with its mirror image, and a sign.

    The sign is 1 on one strand and -1 on the other, or 0 if the junction is its own mirror.
    """
    junction = junctions(graph)
    if graph.mirror is None:
        return junction, np.ones(graph.node_count, np.int8)
    twin = np.empty_like(junction)
    twin[graph.tail] = graph.head.take(graph.mirror)
    twin[graph.head] = graph.tail.take(graph.mirror)
    twin = junction.take(twin) if graph.has_link_arcs else twin
    return np.minimum(junction, twin), np.sign(twin - junction).astype(np.int8)


def link_bounds(graph: Graph, depth: Array, draws: Array | None = None) -> Array:
    """Return the flow that each link's source cannot send, or its target get, any other way.

    With ``draws``, which has a row of noise for each segment, return the noise in those bounds,
    before they are clipped at 0.
    """
    tail, head = graph.tail[graph.is_link], graph.head[graph.is_link]
    arcs = np.flatnonzero(~graph.is_link)
    entering, leaving = np.empty((2, graph.node_count), np.int64)
    entering[graph.head[arcs]] = leaving[graph.tail[arcs]] = arcs
    sources, targets = entering[tail], leaving[head]

    def both_bounds(source: Array, target: Array) -> tuple[Array, Array]:
        return source + target - _totals(tail, target), source + target - _totals(head, source)

    sent, received = both_bounds(depth[sources], depth[targets])
    if draws is None:
        return np.maximum(sent, received).clip(0)
    rows = graph.oriented_segment >> 1
    noise = both_bounds(draws[rows[sources]], draws[rows[targets]])
    return np.where((sent >= received)[:, None], *noise)


def _totals(groups: Array, values: Array) -> Array:
    """Give each row the sum of the rows in its group."""
    distinct, group = np.unique(groups, return_inverse=True)
    totals = np.zeros((len(distinct), *values.shape[1:]), values.dtype)
    np.add.at(totals, group, values)
    return totals[group]


def with_link_bounds(graph: Graph, depth: Array) -> Array:
    if not graph.has_link_arcs:
        return depth
    return np.concatenate((depth[~graph.is_link], link_bounds(graph, depth)))


def unbalanced_nodes(graph: Graph, depth: Array) -> Array:
    """Mark the nodes, dead ends aside, at whose junction ``depth`` cannot be a flow."""
    slack = tolerances(graph, depth)
    slack = slack[graph.node_parts()] if len(slack) > 1 and slack.any() else slack[:1]
    entering, leaving = node_totals(graph, np.where(graph.is_link, 0, depth))
    if graph.has_link_arcs:
        junction = junctions(graph)
        unbalanced = (np.abs(np.bincount(junction, entering - leaving)) > slack)[junction]
        # Equal totals are not enough if the links force more onto a segment than it carries.
        forced = np.maximum(*node_totals(graph, with_link_bounds(graph, depth)))
        unbalanced |= forced > np.maximum(entering, leaving) + slack
    else:
        unbalanced = np.abs(entering - leaving) > slack
    if graph.exons is not None:
        unbalanced &= ~(graph.exons.depths + slack >= np.maximum(entering, leaving))
    return unbalanced & ~graph.is_dead_end
