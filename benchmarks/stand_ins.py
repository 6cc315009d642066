"""Simulators and judges that let every benchmark run from a clone.

They take the command lines of the independent tools behind the manual's figures. Their reads
differ, and contigs are judged by the product's own ``evaluate``, so figures will differ a little.
"""

import json
import shutil
import tempfile
from collections import defaultdict
from pathlib import Path
from statistics import mean

import typer

import assemble_post as ap
from communities import bcalm, exact_graph, read_table, read_truth, write_truth
from simulated_reads import SHORT_READ, Reads, write_reads
from transcripts import read_gtf

app = typer.Typer(add_completion=False)


@app.command()
def make_community(
    table: Path,
    folder: Path,
    truth_only: bool = False,
    reads: bool = False,
    bias: float = 0.1,
    seed: int = 1,
) -> None:
    """Write truth.fa and unitigs.fa for a table of genome files and their depths."""
    molecules = read_table(table)
    write_truth(molecules, folder)
    if reads:
        with tempfile.TemporaryDirectory() as scratch:
            kind = Reads(SHORT_READ, 0.002, bias=bias)
            files = write_reads(molecules, kind, seed, Path(scratch))
            shutil.move(bcalm(files, least_count=3), folder / "unitigs.fa")
    elif not truth_only:
        exact_graph(molecules, folder / "unitigs.fa")


@app.command()
def make_reads(
    genomes: Path,
    output: Path,
    depth: float = 1,
    pairs: bool = False,
    long: bool = False,
    uneven: bool = False,
    seed: int = 1,
) -> None:
    """Write OUTPUT_1.fq and OUTPUT_2.fq, or long reads as FASTA."""
    molecules = [one._replace(depth=one.depth * depth) for one in read_truth(genomes)]
    bias = 0.25 if uneven else 0.1
    kind = Reads(8000, 0.06, bias=bias) if long else Reads(SHORT_READ, 0.003, bias=bias)
    with tempfile.TemporaryDirectory(dir=output.parent) as scratch:
        files = write_reads(molecules, kind, seed, Path(scratch))
        if pairs:
            for mate, file in enumerate(files, 1):
                file.rename(f"{output}_{mate}.fq")
        else:
            with output.open("w") as fasta:
                fasta.writelines(f">{n}\n{bases}\n" for n, bases in ap.read_sequences(files[0]))


@app.command()
def judge_assembly(genome: Path, contigs: Path, before: Path | None = None) -> None:
    score = ap.evaluate(contigs, genome, before=before, circular=True)
    figures = {"ea50max": score["ea50max"], "breaks": score["misassemblies"]}
    if before:
        earlier = ap.evaluate(before, genome, circular=True)
        figures["ea50max_before"], figures["breaks_before"] = (
            earlier["ea50max"],
            earlier["misassemblies"],
        )
        figures["new_breaks"] = score["new_misassemblies"]
    print(json.dumps(figures))


@app.command()
def score_contigs(truth: Path, contigs: Path) -> None:
    """A contig with a sequencing error counts as misjoined here."""
    score = ap.evaluate(contigs, truth, circular=True, exact=True)
    keys = {"ea50": "ea50max", "ea75": "ea75max", "misjoined": "misassembled_contigs"}
    print(
        json.dumps(
            {key: score[keys.get(key, key)] for key in (*keys, "contigs", "genome_fraction")}
        )
    )


@app.command()
def score_chains(truth: Path, gtf: Path) -> None:
    true, found = ({t.chain for t in read_gtf(file) if t.chain} for file in (truth, gtf))
    holders = defaultdict(list)
    for chain in true:
        for start in range(len(chain)):
            for stop in range(start + 1, len(chain) + 1):
                holders[chain[start:stop]].append(chain)
    longest = dict.fromkeys(true, 0)
    for part in found & holders.keys():
        longest |= {chain: max(longest[chain], len(part)) for chain in holders[part]}
    figures = {
        "chains": len(found),
        "precision": round(100 * len(found & holders.keys()) / max(len(found), 1), 1),
        "coverage": round(100 * mean(size / len(chain) for chain, size in longest.items()), 1),
        "whole": len(found & true),
    }
    print(json.dumps(figures))


if __name__ == "__main__":
    app()
