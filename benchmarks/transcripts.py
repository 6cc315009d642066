"""Known transcripts, from a GTF file."""

import gzip
import re
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

Exons = list[tuple[int, int]]


class Transcript(NamedTuple):
    reference: str
    strand: str
    exons: Exons
    """From 0, without their ends."""
    abundance: float

    @property
    def length(self) -> int:
        return sum(stop - start for start, stop in self.exons)

    @property
    def chain(self) -> tuple[tuple[str, str, int, int], ...]:
        return tuple((self.reference, self.strand, a[1], b[0]) for a, b in pairwise(self.exons))

    def blocks(self, first: int, last: int) -> Exons:
        """Place a range of the transcript's bases on the genome."""
        blocks = []
        for start, stop in self.exons:
            if first < stop - start and last > 0:
                blocks.append((start + max(first, 0), min(start + last, stop)))
            first, last = first - (stop - start), last - (stop - start)
        return blocks


def read_gtf(path: Path) -> list[Transcript]:
    found: dict[str, Transcript] = {}
    depths: dict[str, float] = {}
    with (gzip.open if path.suffix == ".gz" else open)(path, "rt") as file:
        for row in (line.split("\t") for line in file if not line.startswith("#")):
            tags = dict(re.findall(r'(\w+) "(.*?)"', row[8]))
            if row[2] == "exon":
                new = Transcript(row[0], row[6], [], depths.get(tags["transcript_id"], 0))
                found.setdefault(tags["transcript_id"], new).exons.append(
                    (int(row[3]) - 1, int(row[4]))
                )
            elif row[2] == "transcript":
                depths[tags["transcript_id"]] = float(tags.get("cov", 0))
    return [transcript._replace(exons=sorted(transcript.exons)) for transcript in found.values()]
