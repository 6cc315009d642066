"""Score MEGAHIT and SPAdes on the pairs that quick.py gives to assemble-post.

It runs megahit and spades.py, each only once for a sample, and needs --tools.
"""

import argparse
import re
import shutil
from itertools import chain
from pathlib import Path

from measure import costs, print_table
from quick import HEADER, cells, judged
from samples import Sample, mixture_samples, real_samples
from tools import arguments, parser_for

PEERS = {
    "MEGAHIT": (["megahit"], "final.contigs.fa"),
    "SPAdes": (["spades.py", "--only-assembler", "-m", "11"], "contigs.fasta"),
}


def assembled(args: argparse.Namespace, sample: Sample, peer: str) -> Path:
    command, name = PEERS[peer]
    folder = args.work / f"{sample.name}-{peer}"
    if not (folder / name).exists():
        draft = args.work / "draft"
        shutil.rmtree(draft, ignore_errors=True)
        costs({"": [*command, *sample.flags, "-t", "2", "-o", draft]}, 1, args.work / "none")
        draft.rename(folder)
    return folder / name


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--rows", default="", help="a regular expression that chooses rows")
    args, rows = arguments(parser), []
    for sample in chain(real_samples(args), mixture_samples(args)):
        # SPAdes assumes one genome, and metaSPAdes takes half an hour on each mixture.
        peers = list(PEERS) if len(sample.genomes) == 1 else ["MEGAHIT"]
        if sample.row.endswith("pairs") and re.search(args.rows, sample.row):
            for peer in peers:
                contigs = assembled(args, sample, peer)
                rows.append([f"{sample.row}, {peer}", *cells([judged(args, sample, contigs)])])
    print_table(HEADER, rows)


if __name__ == "__main__":
    main()
