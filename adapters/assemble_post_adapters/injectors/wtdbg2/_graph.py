"""The cleaned fragment graph, with open ends wherever the cleaning may have cut a true link."""

from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from statistics import median

import numpy as np

from assemble_post import Graph, InputError, Links, Segments, Texts
from assemble_post_adapters.injectors._fasta import SAME_RUN
from assemble_post_adapters.injectors.wtdbg2 import _files
from assemble_post_adapters.injectors.wtdbg2._bridges import Bridge, find_bridge, landing_nodes
from assemble_post_adapters.injectors.wtdbg2._files import BIN, Drawing, Link, Run, flipped

# The least depth of a fragment over the reads of the link into it. The ratio is 1 for a true
# continuation, and 0.5 after a two-copy repeat that lost one of its exits.
LEAST_DEPTH_RATIO = 0.7

# Two paths span the same gap if their lengths differ by at most this much.
SAME_GAP_BINS = 8


class FragmentGraph:
    def __init__(self, run: Run) -> None:
        self._run = run
        self.fragments = _files.read_fragments(run[_files.FRAGMENTS])
        raw, kept = (self._read(run[suffix]) for suffix in (_files.RAW_LINKS, _files.KEPT_LINKS))
        if not kept.ends:
            way_out = "Check that wtdbg2 finished and had enough reads."
            raise InputError("the graph has no fragments.", way_out, str(run[_files.KEPT_LINKS]))
        counts = self._read_nodes(kept)

        by_support = sorted(kept.links, key=lambda link: link.support)
        self.links = {(link.source, link.target): link for link in by_support}
        self.bridges: dict[tuple[str, str], Bridge] = {}
        for link in self.links.values():
            self._bridge(link)

        names = [name + strand for name in kept.ends for strand in "+-"]
        number = {name: number for number, name in enumerate(names)}
        forward = [self.fragments[name] for name in names[::2]]
        depths = [median(counts[node >> 1] for node in fragment.nodes) for fragment in forward]
        segments = Segments(
            Texts.from_strings(kept.ends),
            lengths=[BIN * fragment.bins for fragment in forward],
            depths=depths,
            measured=True,
            file=str(run[_files.KEPT_LINKS]),
        )
        ends = np.array([number[name] for pair in self.links for name in pair], np.int32)
        graph = Graph.from_links(
            segments, Links(ends[0::2], ends[1::2]), notes={"prefix": run.prefix}
        )
        doubted = [number[name] for name in self._doubted(raw.links + kept.links) if name in number]
        # A link with far more reads than the fragment after it runs through a collapsed repeat.
        doubted += [
            number[link.source]
            for link in self.links.values()
            if depths[number[link.target] >> 1] < LEAST_DEPTH_RATIO * link.support
        ]
        self.graph = graph.with_open_ends(np.isin(graph.oriented_segment, doubted))

    def _read(self, file: Path) -> Drawing:
        drawing = _files.read_drawing(file)
        for name, ends in drawing.ends.items():
            nodes = self.fragments[f"{name}+"].nodes if f"{name}+" in self.fragments else []
            if [node >> 1 for node in nodes[:1] + nodes[-1:]] != [node for node, _ in ends]:
                cause = f"its fragment {name} is not that of {self._run[_files.FRAGMENTS].name}."
                raise InputError(cause, SAME_RUN, str(file))
        listed = {(link.source, link.target) for link in drawing.links}
        for link in list(drawing.links):
            if not {link.source[:-1], link.target[:-1]} <= drawing.ends.keys():
                raise InputError(
                    "this link names an unknown fragment.", SAME_RUN, str(file), link.line
                )
            source, target = flipped(link.target), flipped(link.source)
            if (source, target) not in listed:
                drawing.links.append(link._replace(source=source, target=target))
        return drawing

    def _read_nodes(self, kept: Drawing) -> dict[int, int]:
        """Keep the intervals that bridges may need, and return the count of every node's."""
        file = self._run[_files.NODES]
        ends = (landing_nodes(fragment.nodes) for fragment in self.fragments.values())
        counts, self._intervals = {}, {}
        for node, count, intervals in _files.read_nodes(file, {n >> 1 for e in ends for n in e}):
            counts[node], self._intervals[node] = count, intervals
        for name, samples in kept.ends.items():
            is_whole = all(node >> 1 in counts for node in self.fragments[f"{name}+"].nodes)
            if not is_whole or not all(self._has(*sample) for sample in samples):
                raise InputError(f"it lacks the nodes of fragment {name}.", SAME_RUN, str(file))
        return counts

    def _has(self, node: int, sample: str) -> bool:
        read, _, start, _ = sample.rsplit("_", 3)
        return any((i.read, i.start) == (read, int(start)) for i in self._intervals[node])

    def _bridge(self, link: Link) -> None:
        """Choose the bridge of a link, the same for both strands."""
        if link.is_weak or (link.source, link.target) in self.bridges:
            return
        chains = (self.fragments[name].nodes for name in (link.source, link.target))
        if bridge := find_bridge(self._intervals, next(chains), next(chains), link.support):
            mirrored = Bridge(bridge.target ^ 1, bridge.source ^ 1)
            self.bridges[flipped(link.target), flipped(link.source)] = mirrored
            self.bridges[link.source, link.target] = bridge

    def _doubted(self, listed: Iterable[Link]) -> set[str]:
        """Find the ends with a link that cannot be spelled, or with a sibling that was cut."""
        leaving = defaultdict(list)
        for link in listed:
            leaving[link.source].append(link)
        doubted = {source for source, _ in self.links.keys() - self.bridges.keys()}
        for source, links in leaving.items():
            for link in links:
                kept = self.links.get((source, link.target))
                is_kept = kept is not None and abs(kept.gap - link.gap) <= SAME_GAP_BINS
                if not is_kept and not self._is_transitive(link, leaving):
                    doubted.add(source)
        return doubted

    def _is_transitive(self, link: Link, leaving: dict[str, list[Link]]) -> bool:
        """Tell whether a path through other fragments spans the same gap."""
        pending = [(link.source, 0)]
        seen = set(pending)
        while pending:
            end, distance = pending.pop()
            for step in leaving.get(end, ()):
                reached = distance + step.gap
                if (
                    distance
                    and step.target == link.target
                    and abs(reached - link.gap) <= SAME_GAP_BINS
                ):
                    return True
                state = step.target, max(reached + self.fragments[step.target].bins, distance + 1)
                if state[1] <= link.gap + 2 * SAME_GAP_BINS and state not in seen:
                    seen.add(state)
                    pending.append(state)
        return False
