"""Parses the lines of a GAF file, as each aligner writes them."""

import re
from typing import NamedTuple

from assemble_post import InputError

COLUMNS = 12
UNKNOWN_QUALITY = 255

_NUMBER = re.compile(r"\d{1,15}|\*", re.ASCII)
_HEADER = re.compile(r"#|@[A-Za-z]{2}\t(?:[A-Za-z]\w:|[^\t]*(?:\t[^\t]*){0,9}$)")
_TALLY = re.compile(r"sr:i:([1-9]\d{0,8})", re.ASCII)
_SCORE = re.compile(r"AS:[if]:(-?\d{1,15}(?:\.\d*)?(?:e[-+]?\d{1,2})?)", re.ASCII)
_LEADING_INSERTION = re.compile(r"cs:Z:\+([A-Za-z]+)|cg:Z:(\d{1,15})I", re.ASCII)
_TRAILING_CIGAR_INSERTION = re.compile(r"(\d{1,15})I$", re.ASCII)

_WITH_READS = "Give the reads themselves, with --long-reads."
# Each has how a line starts, what the file then is, and the way out.
_OTHER_FORMATS = [
    (r"[^\t]+\t(?:[\d,]+\t){5}[^\t]+[-+][\t;]", "a table of SPAligner's", _WITH_READS),
    (
        r"[^\t]+\t\d+\t[^\t]+\t\d+\t\d+\t(?:\*|\d+[MIDNSHP=X]\S*)\t|BAM\x01|CRAM",
        "SAM or BAM",
        _WITH_READS,
    ),
    (r"[>@][^\t]*$", "FASTA or FASTQ", "For reads, use --long-reads."),
    (r'\{"|.{0,8}GAM', "vg's GAM or JSON", "Convert it with vg convert --gam-to-gaf."),
]


class Row(NamedTuple):
    name: str
    read_length: int
    read_start: int
    read_stop: int
    is_reversed: bool
    path: str
    """Empty if the read is unaligned."""
    on_path: tuple[int, ...] = ()
    """The path's length, and the alignment's start and stop on the path."""
    score: float = 0
    """The tag AS, or else the matching bases."""
    quality: int = UNKNOWN_QUALITY
    is_secondary: bool = False
    is_second_mate: bool = False
    unsure: str = ""
    """Our own tag us, with a 1 for each step at which the read fits another branch as well."""
    short_reads: int = 0
    """Our own tag sr, on a row that stands for that many short reads."""


def is_header(line: str) -> bool:
    """Since version 1.71, vg also writes header lines whose fields have no types."""
    return not line.strip() or _HEADER.match(line) is not None


def parsed(line: str, is_whole: bool) -> Row:
    """``is_whole`` tells whether the line had its end. An error lacks the file and the line.

    GraphAligner copies the whole header of a read, so the name may have tabs of its own.
    """
    cells = line.split("\t")
    for shift in range(1, len(cells) - COLUMNS + 2):
        own = cells[shift : shift + COLUMNS - 1]
        if own[3] in ("+", "-", "*") and all(map(_NUMBER.fullmatch, own[:3] + own[5:])):
            break
    else:
        raise _not_gaf(line, is_whole)
    name = "\t".join(cells[:shift])
    if "*" in own[:8]:
        return Row(name, 0 if own[0] == "*" else int(own[0]), 0, 0, False, "")
    (size, start, stop), on_path = map(int, own[:3]), tuple(map(int, own[5:8]))
    if not own[4]:
        raise InputError("the row has no path.", "Align the reads again.")
    if not start <= stop <= size or on_path[1] > on_path[2]:
        way_out = "Columns 8 and 9 must count from the start of the path. Align the reads again."
        raise InputError("the row's starts and stops do not fit.", way_out)
    tags = {tag[:2]: tag for tag in cells[shift + COLUMNS - 1 :]}
    is_reversed = own[3] == "-"
    clips = _clips(tags.get("cs") or tags.get("cg", ""))
    before, after = clips[::-1] if is_reversed else clips
    start = min(start + before, stop)
    score, tally = _SCORE.fullmatch(tags.get("AS", "")), _TALLY.fullmatch(tags.get("sr", ""))
    return Row(
        name,
        size,
        start,
        max(stop - after, start),
        is_reversed,
        own[4],
        on_path,
        score=float(score[1] if score else own[8].replace("*", "0")),
        quality=UNKNOWN_QUALITY if own[10] == "*" else int(own[10]),
        is_secondary=tags.get("tp") == "tp:A:S",
        is_second_mate="fp" in tags,
        unsure=tags.get("us", "")[5:],
        short_reads=int(tally[1]) if tally else 0,
    )


def _clips(tag: str) -> tuple[int, int]:
    """Count the unaligned bases at the path's start and end, from a tag cs or cg.

    vg's columns always span the whole read, and it writes a clipped end as an insertion.
    """
    match = _LEADING_INSERTION.match(tag)
    before = 0 if not match else len(match[1]) if match[1] else int(match[2])
    if tag.startswith("cs"):
        _, sign, bases = tag.rpartition("+")
        return before, len(bases) if sign and bases.isalpha() else 0
    match = _TRAILING_CIGAR_INSERTION.search(tag[-16:])
    return before, int(match[1]) if match else 0


def _not_gaf(line: str, is_whole: bool) -> InputError:
    if is_whole and line.count("\t") <= 2 and re.search(r"\t(?:[<>]|path\b)", line):
        way_out = "Give alignments of reads, with 12 columns."
        return InputError("these are paths, not reads, so they are no evidence.", way_out)
    cause = f"expected the 12 columns of GAF, found {line[:40]!r}."
    for start, format, way_out in _OTHER_FORMATS:
        if re.match(start, line[:100_000]):
            return InputError(f"this is another format than GAF: {format}.", way_out)
    way_out = "Give GAF, as GraphAligner, minigraph and vg write it. For reads, use --long-reads."
    return InputError(cause, way_out if is_whole else "The file may be cut short. Copy it again.")
