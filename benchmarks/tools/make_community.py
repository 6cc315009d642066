"""Build the BCALM2 graph of a community of known circular genomes.

    make_community.py TABLE.tsv OUT_DIR [-k 31] [--truth-only]
                   [--reads [--bias B] [--error-rate E] [--min-count C] [--seed N]]

Each row of TABLE.tsv names a gzipped FASTA file, relative to the table, and its abundance.
OUT_DIR receives unitigs.fa (the graph) and truth.fa (one record per circular molecule).

Without --reads the graph is error-free and its abundances are an exact flow: each
genome counts `abundance` times, the set-up of the flowtigs paper. With --reads, 150 bp
reads are drawn at `abundance` fold coverage and BCALM2 counts those. Log coverage then
follows one cosine of amplitude B round each molecule (a growing cell has more DNA near
its origin) and varies by B from one kilobase to the next.

It runs the program bcalm.
"""

import argparse
import gzip
import re
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

READ_LENGTH = 150
BASES = np.frombuffer(b"ACGT", np.uint8)
CODE = np.zeros(256, np.uint8)
CODE[BASES] = range(4)

Molecule = tuple[str, bytes, int]


def molecules(table: Path) -> Iterator[Molecule]:
    """Yield (name, sequence, abundance), dropping every letter that is not A, C, G or T."""
    for row in table.read_text().splitlines():
        file, abundance = row.split("\t")
        for record in gzip.decompress((table.parent / file).read_bytes()).split(b"\n>"):
            header, _, body = record.partition(b"\n")
            sequence = re.sub(rb"[^ACGT]", b"", body.upper())
            yield header.lstrip(b">").split()[0].decode(), sequence, int(abundance)


def canonical_kmers(codes: np.ndarray, k: int) -> np.ndarray:
    """Pack every window of the last axis, or its reverse complement if smaller."""
    count = codes.shape[-1] - k + 1
    forward = np.zeros((*codes.shape[:-1], count), np.uint64)
    reverse = forward.copy()
    for i in range(k):
        forward <<= np.uint64(2)
        forward |= codes[..., i : i + count]
        reverse <<= np.uint64(2)
        reverse |= 3 - codes[..., k - 1 - i : k - 1 - i + count]
    return np.minimum(forward, reverse)


def bcalm(fasta: Path, k: int, min_count: int) -> list[bytes]:
    command = ["bcalm", "-in", fasta.name, "-out", "graph", "-kmer-size", str(k)]
    command += ["-abundance-min", str(min_count), "-verbose", "0"]
    subprocess.run(command, cwd=fasta.parent, check=True, stdout=subprocess.DEVNULL)
    return (fasta.parent / "graph.unitigs.fa").read_bytes().splitlines()


def exact_graph(community: list[Molecule], k: int, scratch: Path) -> list[bytes]:
    """Compact one copy of each molecule, then put the weighted counts in the headers."""
    closed = [(sequence + sequence[: k - 1], a) for _, sequence, a in community]
    fasta = scratch / "genomes.fa"
    fasta.write_bytes(b"".join(b">m\n%s\n" % sequence for sequence, _ in closed))
    lines = bcalm(fasta, k, min_count=1)

    # Circular molecules give every k-mer of a unitig the same count, so the first will do.
    starts = np.frombuffer(b"".join(line[:k] for line in lines[1::2]), np.uint8)
    keys = canonical_kmers(CODE[starts].reshape(-1, k), k).ravel()
    counts = np.zeros(len(keys), np.int64)
    for sequence, copies in closed:
        kmers = np.sort(canonical_kmers(CODE[np.frombuffer(sequence, np.uint8)], k))
        counts += copies * (np.searchsorted(kmers, keys, "right") - np.searchsorted(kmers, keys))
    for i, count in enumerate(counts.tolist()):
        tags = b"KC:i:%d km:f:%d.0" % (count * (len(lines[2 * i + 1]) - k + 1), count)
        lines[2 * i] = re.sub(rb"KC:i:\S+ km:f:\S+", tags, lines[2 * i])
    return lines


def start_chances(length: int, bias: float, rng: np.random.Generator) -> np.ndarray:
    """Cumulative chance that a read starts at each position of a molecule."""
    position = np.arange(length)
    knots = np.arange(0, length, 1000)
    wobble = np.interp(position, knots, rng.normal(size=len(knots)), period=length)
    chances = np.cumsum(np.exp(bias * (np.cos(2 * np.pi * position / length) + wobble)))
    return chances / chances[-1]


def sequenced_graph(
    community: list[Molecule], args: argparse.Namespace, scratch: Path
) -> list[bytes]:
    rng = np.random.default_rng(args.seed)
    fasta = scratch / "reads.fa"
    with fasta.open("wb") as out:
        for _, sequence, abundance in community:
            codes = CODE[np.frombuffer(sequence + sequence[:READ_LENGTH], np.uint8)]
            windows = np.lib.stride_tricks.sliding_window_view(codes, READ_LENGTH)
            remaining = round(len(sequence) * abundance / READ_LENGTH)
            chances = start_chances(len(sequence), args.bias, rng)
            while remaining > 0:
                reads = windows[np.searchsorted(chances, rng.random(min(remaining, 200_000)))]
                remaining -= len(reads)
                wrong = rng.integers(reads.size, size=rng.binomial(reads.size, args.error_rate))
                reads.flat[wrong] = (reads.flat[wrong] + rng.integers(1, 4, len(wrong))) % 4
                out.writelines(b">r\n%s\n" % read.tobytes() for read in BASES[reads])
    return bcalm(fasta, args.k, args.min_count)


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("table", type=Path)
    parser.add_argument("out_dir", type=Path)
    parser.add_argument("-k", type=int, default=31, choices=range(11, 32, 2))
    parser.add_argument("--truth-only", action="store_true")
    parser.add_argument("--reads", action="store_true")
    parser.add_argument("--bias", type=float, default=0.1)
    parser.add_argument("--error-rate", type=float, default=0.002)
    parser.add_argument("--min-count", type=int, default=3)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()

    community = list(molecules(args.table))
    args.out_dir.mkdir(parents=True, exist_ok=True)
    truth = (b">%s abundance=%d\n%s\n" % (n.encode(), a, s) for n, s, a in community)
    (args.out_dir / "truth.fa").write_bytes(b"".join(truth))
    if args.truth_only:
        return
    with tempfile.TemporaryDirectory() as scratch:
        if args.reads:
            lines = sequenced_graph(community, args, Path(scratch))
        else:
            lines = exact_graph(community, args.k, Path(scratch))
    (args.out_dir / "unitigs.fa").write_bytes(b"\n".join(lines) + b"\n")
    print(f"{len(community)} molecules, {len(lines) // 2} unitigs")


if __name__ == "__main__":
    main()
