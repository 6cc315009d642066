"""Parses the transcripts of a GTF file, whose lines may come in any order."""

import re
import warnings
from dataclasses import dataclass, field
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

ABUNDANCES = "cov", "TPM", "FPKM", "RPKM", "abundance", "expression"

_ATTRIBUTE = re.compile(r'(?<![^\s;"])([^\s;"]++) ++(?:"([^"]*+)"|([^\s;"]+))')
_EDITED = "The file may be cut short or edited: check that line."


class Transcripts(NamedTuple):
    blocks: Blocks
    names: list[str]
    lines: list[int]
    abundances: Array
    attribute: str | None
    references: list[str]


@dataclass
class _Transcript:
    name: str
    line: int
    lane: int
    attributes: dict[str, str] = field(default_factory=dict)
    """Those of its transcript line, or else of its first exon."""
    span: tuple[int, int] | None = None
    exons: list[tuple[int, int]] = field(default_factory=list)


def read_transcripts(source: Source, attribute: str | None) -> Transcripts:
    references: dict[str, int] = {}
    found = _parse(source, references, {name.lower() for name in (attribute or "", *ABUNDANCES)})
    if not found:
        raise InputError("the file has no exon lines.", "Give a GTF of transcripts.", source.name)
    if attribute is None:
        present = {key for transcript in found for key in transcript.attributes}
        attribute = next((name for name in ABUNDANCES if name.lower() in present), None)
    chains = [_chain(transcript, source.name) for transcript in found]
    _warn_of_missing_exons(found, source.name)
    sizes = np.array([len(chain) // 2 for chain in chains])
    edges = np.array([edge for chain in chains for edge in chain])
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


def _parse(source: Source, references: dict[str, int], wanted: set[str]) -> list[_Transcript]:
    found: dict[tuple[str, str], _Transcript] = {}
    for line, data in enumerate(source.stream, 1):
        text = data.decode(errors="surrogateescape").strip()
        if not text or text.startswith(("#", "track ", "browser ")):
            continue
        columns = text.split("\t", 8)
        if len(columns) < 9:
            cause = f"expected 9 columns with tabs between them, found {len(columns)}."
            raise InputError(cause, _EDITED, source.name, line)
        reference, _, kind, first, last, _, strand, _, rest = columns
        if kind not in ("exon", "transcript"):
            continue
        span, strand = _span(first, last, source.name, line), strand.replace("?", ".")
        attributes = {key.lower(): quoted or bare for key, quoted, bare in _ATTRIBUTE.findall(rest)}
        if not (name := attributes.get("transcript_id")):
            way_out = "Give GTF, not GFF3; gffread -T -F converts it."
            raise InputError("this line has no transcript_id.", way_out, source.name, line)
        if strand not in tuple(STRANDS):
            cause = f"the strand must be +, - or ., found {strand[:40]!r}."
            raise InputError(cause, _EDITED, source.name, line)
        lane = references.setdefault(reference, len(references)) * REFERENCE_SIZE
        lane += STRANDS.index(strand) * STRAND_SIZE
        transcript = found.setdefault((reference, name), _Transcript(name, line, lane))
        if transcript.lane != lane:
            cause = f"transcript {name!r} lies on both strands."
            raise InputError(cause, "Remove it, or split it in two.", source.name, line)
        own = {key: attributes[key] for key in wanted & attributes.keys()}
        if kind == "exon":
            transcript.exons.append(span)
            transcript.attributes = own | transcript.attributes
        else:
            transcript.line, transcript.span = line, span
            transcript.attributes |= own
    return list(found.values())


def _span(first: str, last: str, file: str, line: int) -> tuple[int, int]:
    try:
        start, stop = int(first) - 1, int(last)
    except ValueError:
        start = stop = 0
    if not 0 <= start < stop < STRAND_SIZE:
        cause = f"{first[:40]!r} to {last[:40]!r} is not a range of bases, counted from 1."
        raise InputError(cause, _EDITED, file, line)
    return start, stop


def _chain(transcript: _Transcript, file: str) -> list[int]:
    """List the start and stop of each exon. Exons that touch are one."""
    edges: list[int] = []
    for start, stop in sorted(set(transcript.exons)):
        if edges and start < edges[-1]:
            cause = f"transcript {transcript.name!r} has exons that overlap."
            raise InputError(cause, "Give each transcript an ID of its own.", file, transcript.line)
        if edges and start == edges[-1]:
            edges[-1] = stop
        else:
            edges += start, stop
    if not edges:
        cause = f"transcript {transcript.name!r} has no exon lines."
        raise InputError(cause, _EDITED, file, transcript.line)
    return [transcript.lane + edge for edge in edges]


def _warn_of_missing_exons(found: list[_Transcript], file: str) -> None:
    short = [t for t in found if t.span not in (None, (min(t.exons)[0], max(t.exons)[1]))]
    for first in short[:1]:
        others = f" ({len(short):,} transcripts in all)" if len(short) > 1 else ""
        cause = f"the exons of {first.name!r} do not span it{others}; the file may be cut short."
        warnings.warn(InputWarning(cause, file, first.line), stacklevel=2)


def _abundance(transcript: _Transcript, attribute: str, file: str) -> float:
    text = transcript.attributes.get(attribute.lower())
    if text is None:
        cause = f"transcript {transcript.name!r} has no {attribute}."
        way_out = "Add it, or name another attribute with --abundance."
        raise InputError(cause, way_out, file, transcript.line)
    try:
        value = float(text)
    except ValueError:
        value = np.nan
    if not 0 <= value < 1e100:
        cause = f"{attribute} must be a number of 0 or more, found {text[:40]!r}."
        raise InputError(cause, "Write it as in 12.5.", file, transcript.line)
    return value
