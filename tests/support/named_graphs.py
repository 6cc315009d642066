"""Small graphs whose segments are letters."""

import assemble_post as ap
import naive
from helpers import steps


def graph_of(depths, links, length=2000, **lengths):
    """Build a graph from {name: depth} and links such as "a>b b>c"."""
    row = {name: index for index, name in enumerate(depths)}
    ends = [[2 * row[name] for name in link.split(">")] for link in links.split()]
    segments = ap.Segments(
        ap.Texts.from_strings(depths),
        lengths=[lengths.get(name, length) for name in depths],
        depths=list(depths.values()),
    )
    return ap.Graph.from_links(segments, ap.Links(*zip(*ends, strict=True)))


def named(graph, **options):
    names = graph.segments.names
    walks = steps(ap.safe_walks(graph, **options))
    forward = [naive.mirrored(walk) if walk[0] % 2 else walk for walk in walks]
    return {"".join(names[arc // 2] for arc in walk) for walk in forward}
