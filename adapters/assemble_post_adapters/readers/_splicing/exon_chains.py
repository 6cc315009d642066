"""Sorts the exons of one transcript_id into chains. An ID may be reused, or be trans-spliced."""

from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

from assemble_post_adapters.readers._splicing.gtf_lines import Feature

ATTRIBUTES = {"exon_number", "gene_id", "exception"}


class OddTranscriptError(Exception):
    """Its message continues "transcript 'name' ..."."""


class Chain(NamedTuple):
    exons: list[Feature]
    """In the order of the genome."""
    heading: Feature | None
    """Its transcript line."""
    is_piece: bool = False
    """Whether it is only a part of a trans-spliced transcript."""


def chains_of(features: list[Feature]) -> list[Chain]:
    headings = [feature for feature in features if not feature.is_exon]
    if len(headings) == len(features):
        raise OddTranscriptError("has no exon lines")
    is_marked = any("trans-splic" in f.attributes.get("exception", "") for f in features)

    # Of lines that are listed twice, the first stays.
    groups: dict[object, dict[object, Feature]] = defaultdict(dict)
    for exon in (feature for feature in features if feature.is_exon):
        heading = _heading_of(exon, headings) if len(headings) > 1 and not is_marked else None
        locus = exon.strand, exon.attributes.get("gene_id"), heading and heading[:2]
        groups[locus].setdefault(exon[:2], exon)
    loci = [list(group.values()) for group in groups.values()]
    # Each copy of a gene has its own transcript line, and numbers its exons from the same start.
    are_copies = not is_marked and len(headings) != 1 and _start_alike(loci)
    if len({exons[0].strand for exons in loci}) > 1 and not are_copies:
        raise OddTranscriptError("lies on both strands")

    chains = []
    for exons in (copy for group in loci for copy in _copies(group)):
        heading = _heading_of(exons[0], headings)
        if heading is None and len(loci) == 1 and len(exons) == len(loci[0]) and headings:
            heading = headings[-1]
        if is_marked and _numbers(exons) is None:
            raise OddTranscriptError("is trans-spliced, in an order that is not given")
        pieces = _colinear_pieces(exons, is_marked)
        chains += [Chain(piece, heading, len(pieces) > 1) for piece in pieces]
    if any(b.start < a.stop for chain in chains for a, b in pairwise(chain.exons)):
        raise OddTranscriptError("has exons that overlap")
    return chains


def _heading_of(exon: Feature, headings: list[Feature]) -> Feature | None:
    """Of the transcript lines that span an exon, choose the last one above it."""
    spanning = [
        heading
        for heading in headings
        if heading.start <= exon.start < exon.stop <= heading.stop
        and heading.strand in (exon.strand, ".")
    ]
    above = [heading for heading in spanning if heading.line < exon.line]
    return above[-1] if above else next(iter(spanning), None)


def _numbers(exons: list[Feature]) -> list[int] | None:
    texts = [exon.attributes.get("exon_number", "") for exon in exons]
    return list(map(int, texts)) if all(t.isdecimal() and len(t) < 10 for t in texts) else None


def _start_alike(groups: list[list[Feature]]) -> bool:
    return len({min(_numbers(exons) or [0]) for exons in groups}) == 1


def _copies(exons: list[Feature]) -> list[list[Feature]]:
    """Split where exon_number starts again: along the genome, or else down the file."""
    numbers = _numbers(exons)
    if numbers is None or len(set(numbers)) == len(numbers):
        return [exons]
    listed = list(zip(exons, numbers, strict=True))
    for order in sorted(listed, key=lambda pair: pair[0][:2]), listed:
        copies: list[dict[int, Feature]] = [{}]
        for exon, number in order:
            if number in copies[-1]:
                copies.append({})
            copies[-1][number] = exon
        if all(max(copy) - min(numbers) + 1 == len(copy) for copy in copies):
            return [list(copy.values()) for copy in copies]
    raise OddTranscriptError("has exons of the same number")


def _colinear_pieces(exons: list[Feature], is_marked: bool) -> list[list[Feature]]:
    """Cut a transcript wherever exon_number leads backwards on its strand."""
    exons = sorted(exons, key=lambda exon: exon[:2])
    numbers, strand = _numbers(exons), exons[0].strand
    # Some programs number exons from the left on both strands, but those never mark trans-splicing.
    if numbers is None or (numbers == sorted(numbers) and not is_marked):
        return [exons]
    pieces: list[list[Feature]] = []
    for row in sorted(range(len(exons)), key=numbers.__getitem__, reverse=strand != "+"):
        exon = exons[row]
        if not pieces or exon.start < pieces[-1][-1].start:
            pieces.append([])
        pieces[-1].append(exon)
    return pieces
