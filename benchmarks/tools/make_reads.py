"""Simulate reads from circular molecules, repeatably.

    make_reads.py GENOMES.fa OUT.fa --long  --depth 10 [--error-rate 0.06] [--mean-length 8000]
    make_reads.py GENOMES.fa OUT    --pairs --depth 1  [--error-rate 0.003]    (OUT_1.fq, OUT_2.fq)
    make_reads.py ... --uneven

A molecule's coverage is `--depth` times the `abundance=N` or `depth=Nx` in its header, else 1.
Coverage varies by about 10 % from one kilobase to the next.

Long reads have log-normal lengths, equal shares of substitutions, insertions and deletions, and
a rate that varies by read; 1 % are chimeras of two places. Pairs are 2 x 150 bases from
fragments of 400 +- 60, with substitutions only.

`--uneven` gives coverage the spread that real isolates show. On a molecule of 1 Mb or more it falls
from the origin of replication to the terminus, by a factor of 1.2 to 1.8 that each genome draws
for itself. Pairs also lose depth where GC is far from 45 %, and err more towards their ends.
"""

import argparse
import gzip
import lzma
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

BASES = np.frombuffer(b"ACGT", np.uint8)
CODE = np.zeros(256, np.uint8)
CODE[BASES] = range(4)
READ_LENGTH = 150


def molecules(path: Path) -> Iterator[tuple[np.ndarray, float]]:
    opener = {".gz": gzip.open, ".xz": lzma.open}.get(path.suffix, open)
    with opener(path, "rb") as file:
        for record in file.read().split(b"\n>"):
            header, _, body = record.partition(b"\n")
            weight = re.search(rb"(?:abundance|depth)=([\d.]+)", header)
            codes = CODE[np.frombuffer(re.sub(rb"[^ACGT]", b"", body.upper()), np.uint8)]
            yield codes, float(weight[1]) if weight else 1.0


def unevenness(codes: np.ndarray, with_gc: bool, rng: np.random.Generator) -> np.ndarray:
    """Return each start's relative chance. The origin is where the cumulative GC skew is least."""
    size, chances = len(codes), np.ones(len(codes))
    if size >= 1_000_000:
        skew = (codes == 2).astype(float) - (codes == 1)
        turn = (np.arange(size) - (skew - skew.mean()).cumsum().argmin()) % size / size
        chances *= rng.uniform(1.2, 1.8) ** np.abs(2 * turn - 1)
    if with_gc:
        strong = np.resize((codes == 1) | (codes == 2), size + 400).cumsum()
        gc = (strong[400:] - strong[:-400]) / 400
        chances *= np.exp(-(((gc - 0.45) / 0.17) ** 2) / 2)
    return chances


def starts(
    codes: np.ndarray, count: int, args: argparse.Namespace, rng: np.random.Generator
) -> np.ndarray:
    size = len(codes)
    chances = np.exp(0.1 * rng.normal(size=size // 1000 + 1)).repeat(1000)[:size]
    if args.uneven:
        chances *= unevenness(codes, args.pairs, rng)
    chances = chances.cumsum()
    return np.searchsorted(chances, rng.random(count) * chances[-1])


def with_errors(read: np.ndarray, rate: float, rng: np.random.Generator) -> np.ndarray:
    draw = rng.random(len(read)) / rate
    read = np.where(draw < 1 / 3, (read + rng.integers(1, 4, len(read))) % 4, read)
    copies = 1 + ((draw >= 1 / 3) & (draw < 2 / 3)) - ((draw >= 2 / 3) & (draw < 1)).astype(int)
    read, added = read.repeat(copies), copies.cumsum()[copies == 2] - 1
    read[added] = rng.integers(0, 4, len(added))
    return read


def long_reads(args: argparse.Namespace, rng: np.random.Generator) -> None:
    reads = []
    for codes, weight in molecules(args.genomes):
        count = round(len(codes) * weight * args.depth / min(args.mean_length, len(codes)))
        lengths = rng.lognormal(np.log(args.mean_length) - 0.32, 0.8, count).astype(int)
        for start, length in zip(
            starts(codes, count, args, rng), lengths.clip(300, len(codes)), strict=True
        ):
            read = codes.take(np.arange(start, start + length), mode="wrap")
            reads.append(3 - read[::-1] if rng.random() < 0.5 else read)
    with args.out.open("wb") as out:
        for number, i in enumerate(rng.permutation(len(reads))):
            read = reads[i]
            if rng.random() < 0.01:
                read = np.concatenate([read, reads[rng.integers(len(reads))]])
            rate = (args.error_rate or 0.06) * rng.lognormal(0, 0.3)
            out.write(b">r%d\n%s\n" % (number, BASES[with_errors(read, rate, rng)].tobytes()))


def pairs(args: argparse.Namespace, rng: np.random.Generator) -> None:
    number, quality = 0, b"I" * READ_LENGTH
    with (
        Path(f"{args.out}_1.fq").open("wb") as first,
        Path(f"{args.out}_2.fq").open("wb") as second,
    ):
        for codes, weight in molecules(args.genomes):
            count = round(len(codes) * weight * args.depth / (2 * READ_LENGTH))
            windows = np.lib.stride_tricks.sliding_window_view(
                np.resize(codes, len(codes) + 1000), READ_LENGTH
            )
            for left in np.array_split(starts(codes, count, args, rng), count // 100_000 + 1):
                right = (
                    left
                    + rng.normal(400, 60, len(left)).astype(int).clip(READ_LENGTH, 800)
                    - READ_LENGTH
                )
                mates = np.stack([windows[left], 3 - windows[right][:, ::-1]])
                swap = rng.random(len(left)) < 0.5
                mates[:, swap] = mates[::-1, swap]
                wrong = rng.integers(
                    mates.size, size=rng.binomial(mates.size, args.error_rate or 0.003)
                )
                if args.uneven:
                    wrong += (READ_LENGTH * rng.random(len(wrong)) ** 0.4).astype(
                        int
                    ) - wrong % READ_LENGTH
                mates.flat[wrong] = (mates.flat[wrong] + rng.integers(1, 4, len(wrong))) % 4
                for out, reads in zip((first, second), BASES[mates], strict=True):
                    out.writelines(
                        b"@r%d\n%s\n+\n%s\n" % (number + i, r.tobytes(), quality)
                        for i, r in enumerate(reads)
                    )
                number += len(left)


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__.replace("%", "%%"))
    parser.add_argument("genomes", type=Path)
    parser.add_argument("out", type=Path)
    kind = parser.add_mutually_exclusive_group(required=True)
    kind.add_argument("--long", action="store_true")
    kind.add_argument("--pairs", action="store_true")
    parser.add_argument("--depth", type=float, required=True)
    parser.add_argument("--error-rate", type=float)
    parser.add_argument("--mean-length", type=int, default=8000)
    parser.add_argument("--uneven", action="store_true")
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    (long_reads if args.long else pairs)(args, np.random.default_rng(args.seed))


if __name__ == "__main__":
    main()
