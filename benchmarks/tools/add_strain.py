"""Turn a share of real pairs into a second strain's. They keep their real errors and coverage.

    add_strain.py GENOME.fa READS_1 READS_2 OUT --share 0.25 --divergence 0.002 [--seed 1]

The strain is the genome with random substitutions. A chosen pair gets each of them that it covers,
unless the read has an error there. It writes OUT_1.fq, OUT_2.fq and OUT.strain.fa.
"""

import argparse
from pathlib import Path

import mappy
import numpy as np


def converted(
    read: str, aligner: mappy.Aligner, genome: dict[str, str], strain: dict[str, list[str]]
) -> str:
    for hit in aligner.map(read):
        name, forward = hit.ctg, hit.strand > 0
        bases = list(read if forward else mappy.revcomp(read))
        q, r = hit.q_st if forward else len(read) - hit.q_en, hit.r_st
        for size, op in hit.cigar:
            if op == 0:
                for i in range(size):
                    if bases[q + i] == genome[name][r + i]:
                        bases[q + i] = strain[name][r + i]
            q, r = q + size * (op in (0, 1)), r + size * (op in (0, 2))
        return "".join(bases) if forward else mappy.revcomp("".join(bases))
    return read


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    for name in "genome", "reads_1", "reads_2", "out":
        parser.add_argument(name)
    parser.add_argument("--share", type=float, required=True)
    parser.add_argument("--divergence", type=float, required=True)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    rng = np.random.default_rng(args.seed)

    genome = {name: bases.upper() for name, bases, _ in mappy.fastx_read(args.genome)}
    strain = {name: list(bases) for name, bases in genome.items()}
    with Path(f"{args.out}.strain.fa").open("w") as out:
        for name, bases in strain.items():
            for i in np.flatnonzero(rng.random(len(bases)) < args.divergence):
                bases[i] = str(rng.choice([base for base in "ACGT" if base != bases[i]]))
            out.write(f">{name}_strain\n{''.join(bases)}\n")

    aligner = mappy.Aligner(args.genome, preset="sr", n_threads=1)
    with Path(f"{args.out}_1.fq").open("w") as first, Path(f"{args.out}_2.fq").open("w") as second:
        for pair in zip(
            mappy.fastx_read(args.reads_1), mappy.fastx_read(args.reads_2), strict=True
        ):
            is_chosen = rng.random() < args.share
            for out, (name, read, quality) in zip((first, second), pair, strict=True):
                read = converted(read, aligner, genome, strain) if is_chosen else read
                out.write(f"@{name}\n{read}\n+\n{quality or 'I' * len(read)}\n")


if __name__ == "__main__":
    main()
