"""Judge the intron chains of a GTF against a true annotation, and print one JSON object.

    score_chains.py TRUTH.gtf[.gz] PREDICTED.gtf[.gz]

A chain is correct if its introns follow one another, base for base, in a true transcript.
Strands and outer exon bounds are not judged.

precision   share of the distinct predicted chains that are correct
coverage    mean share of a true chain's introns that its longest correct chain contains
whole       true chains reported whole
"""

import gzip
import json
import re
import sys
from collections import defaultdict
from itertools import pairwise

Chain = tuple[tuple[str, int, int], ...]


def chains(path: str) -> set[Chain]:
    exons = defaultdict(list)
    with (gzip.open if path.endswith(".gz") else open)(path, "rt") as file:
        for line in file:
            row = line.split("\t")
            if len(row) > 8 and row[2] == "exon":
                name = re.search(r'transcript_id "([^"]*)"', row[8])[1]
                exons[row[0], name].append((int(row[3]), int(row[4])))
    found = set()
    for (molecule, _), blocks in exons.items():
        blocks.sort()
        found.add(tuple((molecule, a[1], b[0]) for a, b in pairwise(blocks) if b[0] > a[1] + 1))
    return found - {()}


def parts(chain: Chain) -> set[Chain]:
    return {chain[a:b] for a in range(len(chain)) for b in range(a + 1, len(chain) + 1)}


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    truth, predicted = map(chains, sys.argv[1:])
    right = predicted & set().union(*map(parts, truth))
    covered = [max(map(len, parts(chain) & right), default=0) / len(chain) for chain in truth]
    introns = {intron for chain in predicted for intron in chain}
    result = {
        "chains": len(predicted),
        "precision": round(100 * len(right) / max(len(predicted), 1), 1),
        "coverage": round(100 * sum(covered) / len(truth), 1),
        "whole": len(predicted & truth),
        "true_chains": len(truth),
        "introns": len(introns),
        "false_introns": len(introns - {intron for chain in truth for intron in chain}),
    }
    print(json.dumps(result))


if __name__ == "__main__":
    main()
