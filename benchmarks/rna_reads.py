"""Makes a genome for an annotation, draws RNA reads with errors from it, and aligns them."""

import random
import subprocess
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from transcripts import Transcript, read_gtf

# The start of one arm keeps the aligners' time within minutes.
ARM, GENOME_BASES = "2L", 8_000_000

LETTERS = np.frombuffer(b"ACGT", np.uint8)
LONG_ERROR_RATE, HOMOPOLYMER_ERROR_RATE, SHORT_ERROR_RATE = 0.06, 0.03, 0.005
MATE, FRAGMENT = 100, 250

# A gene's abundance is its long reads times this, and its depth in short reads times that.
LONG_PER_ABUNDANCE, DEPTH_PER_ABUNDANCE = 0.4, 0.25

# Shares of the molecules that are not yet spliced, or keep one intron; and that lack a 5' part.
UNSPLICED, HALF_SPLICED, DEGRADED = 0.04, 0.02, 0.4
LONGEST_UNSPLICED = 5000
RARE_MOTIF_SHARE = 0.01


def make_genome(annotation: Path, folder: Path) -> tuple[np.ndarray, list[Transcript]]:
    """Write genome.fa and truth.gtf. Bases are random but for splice motifs.

    Every other locus is moved to the reverse strand.
    """
    chance, genome = random.Random(0), np.random.default_rng(0).integers(4, size=GENOME_BASES)
    fits = (t for t in read_gtf(annotation) if t.reference == ARM and t.exons[-1][1] < GENOME_BASES)
    truth, reach, is_reversed = [], 0, False
    for transcript in sorted(fits, key=lambda transcript: transcript.exons):
        is_reversed ^= transcript.exons[0][0] > reach
        reach = max(reach, transcript.exons[-1][1])
        truth.append(transcript._replace(strand="+-"[is_reversed]))
    for *_, strand, start, stop in sorted({intron for t in truth for intron in t.chain}):
        motif = "GCAG" if chance.random() < RARE_MOTIF_SHARE else "GTAG"
        codes = np.array(["ACGT".index(base) for base in motif])
        genome[[start, start + 1, stop - 2, stop - 1]] = codes if strand == "+" else 3 - codes[::-1]
    (folder / "genome.fa").write_bytes(b">%s\n%s\n" % (ARM.encode(), LETTERS[genome].tobytes()))
    lines = (
        f'{ARM}\ttruth\texon\t{start + 1}\t{stop}\t.\t{t.strand}\t.\ttranscript_id "t{number}";\n'
        for number, t in enumerate(truth)
        for start, stop in t.exons
    )
    (folder / "truth.gtf").write_text("".join(lines))
    return genome, truth


def _molecule(genome: np.ndarray, transcript: Transcript, chance: random.Random) -> np.ndarray:
    exons, draw = list(transcript.exons), chance.random()
    if draw < UNSPLICED:
        exons = [(exons[0][0], exons[-1][1])]
    elif draw < UNSPLICED + HALF_SPLICED and len(exons) > 1:
        at = chance.randrange(len(exons) - 1)
        exons[at : at + 2] = [(exons[at][0], exons[at + 1][1])]
    codes = np.concatenate([genome[start:stop] for start, stop in exons])
    if len(codes) > (most := max(LONGEST_UNSPLICED, transcript.length)):
        codes = codes[(start := chance.randrange(len(codes) - most)) : start + most]
    return codes if transcript.strand == "+" else 3 - codes[::-1]


def _with_substitutions(codes: np.ndarray, generator: np.random.Generator) -> np.ndarray:
    is_wrong = generator.random(len(codes)) < SHORT_ERROR_RATE
    return (codes + is_wrong * generator.integers(1, 4, len(codes))) % 4


def _with_nanopore_errors(codes: np.ndarray, generator: np.random.Generator) -> np.ndarray:
    """Four errors of five are indels, and homopolymers get more."""
    draw = generator.random(len(codes)) / LONG_ERROR_RATE
    copies = 1 + (draw < 0.4) - ((draw >= 0.4) & (draw < 0.8))
    slips = (codes == np.roll(codes, 1)) & (generator.random(len(codes)) < HOMOPOLYMER_ERROR_RATE)
    copies[slips] = generator.choice([0, 2], slips.sum())
    shifts = ((draw >= 0.8) & (draw < 1)) * generator.integers(1, 4, len(codes))
    read = np.repeat((codes + shifts) % 4, copies)
    inserted = (np.cumsum(copies) - 1)[(copies == 2) & ~slips]
    read[inserted] = generator.integers(4, size=len(inserted))
    return read


def _long_reads(genome: np.ndarray, truth: list[Transcript]) -> Iterator[list[np.ndarray]]:
    chance, generator = random.Random(1), np.random.default_rng(1)
    for transcript in truth:
        for _ in range(int(transcript.abundance * LONG_PER_ABUNDANCE + chance.random())):
            codes = _molecule(genome, transcript, chance)
            lost = [int(min(chance.expovariate(0.1), len(codes) / 5)) for _ in "53"]
            if chance.random() < DEGRADED:
                lost[0] = chance.randrange(len(codes) * 3 // 4 + 1)
            read = _with_nanopore_errors(codes[lost[0] : len(codes) - lost[1]], generator)
            yield [read if chance.random() < 0.5 else 3 - read[::-1]]


def _pairs(genome: np.ndarray, truth: list[Transcript]) -> Iterator[list[np.ndarray]]:
    chance, generator = random.Random(2), np.random.default_rng(2)
    for transcript in truth:
        for _ in range(int(transcript.abundance * DEPTH_PER_ABUNDANCE * 4 + chance.random())):
            codes = _molecule(genome, transcript, chance)
            for _ in range(int(len(codes) / (8 * MATE) + chance.random())):
                size = min(max(int(chance.gauss(FRAGMENT, 40)), MATE), len(codes))
                piece = codes[(start := chance.randint(0, len(codes) - size)) : start + size]
                mates = [piece[:MATE], 3 - piece[::-1][:MATE]][:: chance.choice((1, -1))]
                yield [_with_substitutions(mate, generator) for mate in mates]


def _write(reads: Iterator[list[np.ndarray]], *files: Path) -> None:
    outputs = [file.open("wb") for file in files]
    for number, mates in enumerate(reads):
        for output, mate in zip(outputs, mates, strict=True):
            output.write(b">r%d\n%s\n" % (number, LETTERS[mate].tobytes()))
    for output in outputs:
        output.close()


def simulate(annotation: Path, folder: Path) -> None:
    """Write long.bam and short.bam, unless an earlier run has."""
    if (folder / "short.bam").exists():
        return
    genome, truth = make_genome(annotation, folder)
    _write(_long_reads(genome, truth), folder / "long.fa")
    _write(_pairs(genome, truth), folder / "short_1.fa", folder / "short_2.fa")
    for command in (
        "minimap2 -t 2 -ax splice genome.fa long.fa | samtools sort -o long.bam",
        "hisat2-build -q genome.fa index",
        "hisat2 -p 2 --dta -f -x index -1 short_1.fa -2 short_2.fa | samtools sort -o short.bam",
    ):
        subprocess.run(["bash", "-o", "pipefail", "-c", command], cwd=folder, check=True)
