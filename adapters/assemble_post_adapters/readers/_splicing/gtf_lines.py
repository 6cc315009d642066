"""Parses the exon and transcript lines of a GTF file, and gathers those that share an ID."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from assemble_post import InputError, Source
from assemble_post_adapters.readers._splicing.blocks import STRAND_SIZE, STRANDS

EDITED = "The file may be cut short or edited: check that line."

# AUGUSTUS writes only these, unless it is asked for exons.
_PARTS_OF_EXONS = re.compile(r"CDS|st(?:art|op)_codon|(?:[53]'?-?)?UTR")

_ATTRIBUTE = re.compile(r'(?<![^\s;"])([^\s;"]++) ++(?:"([^"]*+)"|([^\s;"]+))')
# Before Python 3.11.5, a possessive repeat of a group can match wrongly, so this has none.
_BEFORE_COMMENT = re.compile(r'(?:[^"#]++|"[^"]*+"?|(?<![\s;"])#)*')
_BARE_ID = re.compile(r'[^\s;"=]+')


class Feature(NamedTuple):
    start: int
    stop: int
    strand: str
    line: int
    is_exon: bool
    attributes: dict[str, str]
    """The keys are in lower case."""


def features_by_id(source: Source, wanted: set[str]) -> dict[tuple[str, str], list[Feature]]:
    """Return the features of each reference and transcript_id, with the ``wanted`` attributes."""
    found: dict[tuple[str, str], list[Feature]] = defaultdict(list)
    for line, (reference, _, kind, first, last, _, strand, _, rest) in _rows(source):
        span, strand = _span(first, last, source.name, line), strand.replace("?", ".")
        if "#" in rest and (match := _BEFORE_COMMENT.match(rest)):
            rest = match[0].strip()
        attributes = {key.lower(): quoted or bare for key, quoted, bare in _ATTRIBUTE.findall(rest)}
        name = attributes.get("transcript_id")
        if not name and kind == "transcript" and _BARE_ID.fullmatch(rest):  # as AUGUSTUS writes
            name = rest
        if not name:
            way_out = "Give GTF, not GFF3; gffread -T -F converts it."
            raise InputError("this line has no transcript_id.", way_out, source.name, line)
        if strand not in tuple(STRANDS):
            cause = f"the strand must be +, - or ., found {strand[:40]!r}."
            raise InputError(cause, EDITED, source.name, line)
        own = {key: attributes[key] for key in wanted & attributes.keys()}
        features = found[reference, name]
        feature = Feature(*span, strand, line, kind != "transcript", own)
        if kind in ("exon", "transcript"):
            features.append(feature)
        else:
            _add_part(features, feature)
    return found


def _rows(source: Source) -> Iterator[tuple[int, list[str]]]:
    """Yield the transcripts and exons, and CDS, UTR and codon lines if the file has no exon."""
    parts: list[tuple[int, list[str]]] | None = []
    for line, data in enumerate(source.stream, 1):
        text = data.decode(errors="surrogateescape").strip()
        if not text or text.startswith(("#", "track ", "browser ")):
            continue
        columns = text.split("\t", 8)
        if len(columns) < 9:
            cause = f"expected 9 columns with tabs between them, found {len(columns)}."
            raise InputError(cause, EDITED, source.name, line)
        if columns[2] in ("exon", "transcript"):
            parts = None if columns[2] == "exon" else parts
            yield line, columns
        elif parts is not None and _PARTS_OF_EXONS.fullmatch(columns[2]):
            parts.append((line, columns))
    yield from sorted(parts or (), key=lambda part: (len(part[1][3]), part[1][3]))


def _add_part(features: list[Feature], part: Feature) -> None:
    """Merge a part into the last exon if they touch. Parts must come sorted by their starts."""
    if features and (last := features[-1]).is_exon and part.start <= last.stop:
        features[-1] = last._replace(stop=max(last.stop, part.stop))
    else:
        features.append(part)


def _span(first: str, last: str, file: str, line: int) -> tuple[int, int]:
    try:
        start, stop = int(first) - 1, int(last)
    except ValueError:
        start = stop = 0
    if not 0 <= start < stop < STRAND_SIZE:
        cause = f"{first[:40]!r} to {last[:40]!r} is not a range of bases, counted from 1."
        raise InputError(cause, EDITED, file, line)
    return start, stop
