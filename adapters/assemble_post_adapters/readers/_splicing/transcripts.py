"""The transcripts of a GTF file, whose lines may come in any order."""

import warnings
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from assemble_post import InputError, InputWarning, Source
from assemble_post_adapters._types import Array
from assemble_post_adapters.readers._splicing.blocks import (
    REFERENCE_SIZE,
    STRAND_SIZE,
    STRANDS,
    Blocks,
)
from assemble_post_adapters.readers._splicing.exon_chains import (
    ATTRIBUTES,
    Chain,
    OddTranscriptError,
    chains_of,
)
from assemble_post_adapters.readers._splicing.gtf_lines import EDITED, features_by_id

ABUNDANCES = "cov", "TPM", "FPKM", "RPKM", "abundance", "expression"


class Transcripts(NamedTuple):
    blocks: Blocks
    names: list[str]
    lines: list[int]
    abundances: Array
    attribute: str | None
    references: list[str]


class _Transcript(NamedTuple):
    name: str
    line: int
    edges: list[int]
    attributes: dict[str, str]
    """Each attribute comes from the transcript line, or else from the first exon that has it."""


Oddities = dict[str, list[tuple[int, str]]]
"""For each problem, the line and name of the transcripts that have it."""


def read_transcripts(source: Source, attribute: str | None) -> Transcripts:
    references: dict[str, int] = {}
    odd: Oddities = defaultdict(list)
    wanted = {name.lower() for name in (attribute or "", *ABUNDANCES)}
    found = _parse(source, references, wanted, odd)
    if attribute is None:
        present = {key for transcript in found for key in transcript.attributes}
        attribute = next((name for name in ABUNDANCES if name.lower() in present), None)
    if attribute:
        found = _with_abundance(found, attribute, odd, source.name)
    for problem, transcripts in odd.items():
        line, name = transcripts[0]
        others = f" ({len(transcripts):,} transcripts in all)" if len(transcripts) > 1 else ""
        cause = f"transcript {name!r} {problem}{others}."
        warnings.warn(InputWarning(cause, source.name, line), stacklevel=2)

    sizes = np.array([len(transcript.edges) // 2 for transcript in found])
    edges = np.array([edge for transcript in found for edge in transcript.edges])
    opens = np.zeros(sizes.sum(), np.bool_)
    opens[np.cumsum(sizes) - sizes] = True
    return Transcripts(
        Blocks(edges[0::2], edges[1::2], opens),
        [transcript.name for transcript in found],
        [transcript.line for transcript in found],
        np.array([_abundance(t, attribute, source.name) if attribute else 1.0 for t in found]),
        attribute,
        list(references),
    )


def _parse(
    source: Source, references: dict[str, int], wanted: set[str], odd: Oddities
) -> list[_Transcript]:
    found: list[_Transcript] = []
    refusal = InputError("the file has no exon lines.", "Give a GTF of transcripts.", source.name)
    for (reference, name), features in features_by_id(source, wanted | ATTRIBUTES).items():
        lane = references.setdefault(reference, len(references)) * REFERENCE_SIZE
        line = features[0].line
        try:
            chains = chains_of(features)
        except OddTranscriptError as error:
            odd[f"{error}, so it is left out"].append((line, name))
            refusal = InputError(f"transcript {name!r} {error}.", EDITED, source.name, line)
            continue
        if any(chain.is_piece for chain in chains):
            odd["is trans-spliced, so it is read in pieces"].append((line, name))
        elif not all(map(_is_spanned, chains)):
            odd["has exons that do not span it; the file may be cut short"].append((line, name))
        elif len(chains) > 1:
            odd["lies at several loci, so each is read by itself"].append((line, name))
        found += (_transcript(name, chain, lane) for chain in chains)
    if not found:
        raise refusal
    return found


def _is_spanned(chain: Chain) -> bool:
    return not chain.heading or chain.heading[:2] == (chain.exons[0].start, chain.exons[-1].stop)


def _transcript(name: str, chain: Chain, lane: int) -> _Transcript:
    """Place a chain on the line of positions, merging exons that touch."""
    lane += STRANDS.index(chain.exons[0].strand) * STRAND_SIZE
    edges: list[int] = []
    for exon in chain.exons:
        if edges and lane + exon.start == edges[-1]:
            edges[-1] = lane + exon.stop
        else:
            edges += lane + exon.start, lane + exon.stop
    features = [*filter(None, [chain.heading]), *sorted(chain.exons, key=lambda exon: exon.line)]
    attributes = {k: v for feature in reversed(features) for k, v in feature.attributes.items()}
    return _Transcript(name, features[0].line, edges, attributes)


def _with_abundance(
    found: list[_Transcript], attribute: str, odd: Oddities, file: str
) -> list[_Transcript]:
    """Leave out the transcripts that lack ``attribute``. If half or more lack it, raise."""
    lacking = [(t.line, t.name) for t in found if attribute.lower() not in t.attributes]
    if 2 * len(lacking) >= len(found):
        line, name = lacking[0]
        way_out = "Add it, or name another attribute with --abundance."
        raise InputError(f"transcript {name!r} has no {attribute}.", way_out, file, line)
    if lacking:
        odd[f"has no {attribute}, so it is left out"] = lacking
    return [transcript for transcript in found if attribute.lower() in transcript.attributes]


def _abundance(transcript: _Transcript, attribute: str, file: str) -> float:
    text = transcript.attributes[attribute.lower()]
    try:
        value = float(text)
    except ValueError:
        value = np.nan
    if not 0 <= value < 1e100:
        cause = f"{attribute} must be a number of 0 or more, found {text[:40]!r}."
        raise InputError(cause, "Write it as in 12.5.", file, transcript.line)
    return value
