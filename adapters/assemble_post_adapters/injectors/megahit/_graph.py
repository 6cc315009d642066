"""MEGAHIT's graph: the contigs of its last round, linked where they share k bases."""

import re
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np

from assemble_post import Folder, Graph, InputError, Links, Segments, Sequences, Texts
from assemble_post_adapters._de_bruijn import CrowdedEndError, matching_ends
from assemble_post_adapters.injectors._fasta import SAME_RUN

ROUNDS = "intermediate_contigs"

_ROUND = re.compile(r"k(\d{1,3})\.contigs\.fa(?:\.gz)?")
_FINISHED = re.compile(r"k\d{1,3}\.final\.contigs\.fa(?:\.gz)?")
_HEADER = re.compile(
    r">(?P<name>\S*?k(?P<k>\d{1,3})_\d+) flag=(?P<flag>\d+) "
    r"multi=(?P<depth>\d{1,15}(?:\.\d+)?) len=(?P<length>\d{1,15})"
)


class Record(NamedTuple):
    name: str
    k: int
    flag: str
    depth: float
    bases: str
    file: str
    line: int


def last_round(folder: Folder) -> Path:
    """Return the file of the greatest k. final.contigs.fa lacks the short contigs, and so links."""
    if "graph" in folder.named:
        return folder.named["graph"]
    rounds = Folder(folder.path / ROUNDS)
    names = rounds.names() if rounds.path.is_dir() else []
    found = {int(match[1]): name for name in names if (match := _ROUND.fullmatch(name))}
    if not found:
        cause = "it has no file such as k141.contigs.fa, from which the graph is made."
        way_out = "Copy the one of the greatest k from the run, or give it with --graph-file."
        raise InputError(cause, way_out, str(rounds.path))
    return rounds.path / found[max(found)]


def finished_early(folder: Folder) -> list[Path]:
    """With --no-local, a contig without links leaves in its round, for kK.final.contigs.fa."""
    rounds = Folder(folder.path / ROUNDS)
    names = rounds.names() if folder.find(ROUNDS) and rounds.path.is_dir() else []
    once = {name.removesuffix(".gz"): name for name in names if _FINISHED.fullmatch(name)}
    return [rounds.path / name for name in once.values()]


def read_round(file: Path, finished: list[Path]) -> tuple[Graph, list[str]]:
    """Return the graph, and the flag of each segment. Contigs in ``finished`` get no links."""
    linked = list(_records(file))
    records = [*linked, *(record for other in finished for record in _records(other))]
    if not records:
        raise InputError("it has no contigs.", "Check that MEGAHIT had enough reads.", str(file))
    names, _, flags, depths, bases, files, lines = zip(*records, strict=True)
    k, keys = records[0].k, Texts.from_strings(names)
    _check_count(file, len(linked))

    def error(row: int, problem: str) -> InputError:
        return InputError(f"contig {names[row]!r} {problem}.", SAME_RUN, files[row], lines[row])

    for row, record in enumerate(linked):
        if record.k != k or not 0 < k < len(record.bases):
            raise error(row, f"is not one of the round of k = {k}")
    for repeated in np.flatnonzero(keys.find(keys) != np.arange(len(keys))):
        raise error(int(repeated), "is listed twice")
    try:
        sequences = Sequences.from_texts(Texts.from_strings(bases))
        last = Sequences.from_texts(Texts.from_strings(bases[: len(linked)]))
        links = Links(*matching_ends(last, k), k)
    except ValueError as fault:
        raise error(fault.args[1], f"is not DNA: {fault.args[0]}") from None
    except CrowdedEndError as fault:
        raise error(fault.args[0], "shares an end with too many others") from None
    segments = Segments(
        keys, sequences=sequences, depths=depths, measured=True, file=str(file), lines=lines
    )
    return Graph.from_links(segments, links, notes={"k": k, "depth_tag": "multi"}), list(flags)


def _records(file: Path) -> Iterator[Record]:
    header, start, pieces = None, 0, list[str]()
    for number, text in chain(Folder.lines(file), [(0, ">")]):
        if header and text[0] != ">":
            pieces.append(text)
            continue
        if header:
            bases = "".join(pieces)
            if len(bases) != int(header["length"]):
                cause = f"{header['name']!r} has {len(bases)} bases, not {header['length']}."
                raise InputError(cause, SAME_RUN, str(file), start)
            facts = int(header["k"]), header["flag"], float(header["depth"])
            yield Record(header["name"], *facts, bases, str(file), start)
        header, start, pieces = _HEADER.fullmatch(text), number, []
        if number and not header:
            cause = (
                f"expected a header such as >k141_0 flag=1 multi=2.5 len=300, found {text[:40]!r}."
            )
            raise InputError(cause, SAME_RUN, str(file), number)


def _check_count(file: Path, count: int) -> None:
    """Compare with the count in MEGAHIT's .info file, since a missing contig hides a branch."""
    if info := Folder(file.parent).find(file.name.removesuffix(".gz") + ".info"):
        stated = [*next(Folder.lines(info), (1, ""))[1].split(), "none"][0]
        if stated != str(count):
            cause = f"it has {count:,} contigs, but {info.name} says {stated[:20]!r}."
            raise InputError(cause, SAME_RUN, str(file))
