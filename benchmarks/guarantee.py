"""Try assemble-post's guarantee on small made-up genomes, and print counts.

    guarantee.py COMMAND FIRST LAST [--modes gaf,short] [--strategy NAME] [--keep DIR]

Each seed from FIRST to LAST gives a few molecules with repeats. Each mode builds their de Bruijn
graph and reads, runs COMMAND, and checks by plain string search that

    wrong     every contig lies in a molecule, on either strand and round circles;
    circle    every circular=true is a whole circular molecule;
    missing   every k-mer of the molecules that the graph has is in some contig;
    failed    the command ends with 0, in time.

With noisy short reads, a contig with a k-mer that no molecule has is judged by its stretches
between such k-mers. It shares no code with the product.
The exit code is 1 if any check fails.
"""

import argparse
import random
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

K = 31
MODES = {
    "none": "exact depths, no reads",
    "gaf": "exact depths, the true paths of long reads",
    "long": "exact depths, error-free long reads",
    "long-noisy": "exact depths, long reads with 6 % errors",
    "measured": "the graph of error-free pairs, no reads",
    "measured-long": "the graph of error-free pairs, error-free long reads",
    "short": "the graph of error-free pairs, and those pairs",
    "short-noisy": "the graph of pairs with 0.5 % errors, and those pairs",
    "hybrid": "the graph of error-free pairs, those pairs, error-free long reads",
}
REPEATS = "direct", "inverted", "nested", "tandem", "palindrome", "hairpin", "diverged"
SHORT_DEPTH, LONG_DEPTH, READ_LENGTH, FRAGMENT, FRAGMENT_SPREAD = 30, 12, 150, 400, 40
_COMPLEMENT = str.maketrans("ACGT", "TGCA")


class Molecule(NamedTuple):
    bases: str
    is_circular: bool
    copies: int

    def unrolled(self, extra):
        """Return the bases, and for a circle ``extra`` more."""
        size = len(self.bases)
        return (self.bases * (2 + extra // size))[: size + extra * self.is_circular]


def mirrored(bases):
    return bases.translate(_COMPLEMENT)[::-1]


# Genomes


def dna(rng, size):
    return "".join(rng.choices("ACGT", k=size))


def substituted(rng, bases, count, margin=0):
    letters = list(bases)
    for _ in range(count):
        at = rng.randrange(margin, len(letters) - margin)
        letters[at] = rng.choice("ACGT".replace(letters[at], ""))
    return "".join(letters)


def repeat_copies(rng, kind):
    """Return the pieces that one repeat adds to a genome."""
    unit = dna(rng, rng.choice((35, 60, 100, 200, 300, 450, 800, 1500)))
    count = rng.choice((2, 2, 2, 3, 4))
    if kind == "direct":
        return [unit] * count
    if kind == "inverted":
        return [
            unit,
            mirrored(unit),
            *(rng.choice((unit, mirrored(unit))) for _ in range(count - 2)),
        ]
    if kind == "nested":
        outer = dna(rng, rng.randint(40, 500)) + unit + dna(rng, rng.randint(40, 500))
        return [outer, rng.choice((outer, mirrored(outer))), *[unit] * (count - 1)]
    if kind == "tandem":
        unit = dna(rng, rng.choice((1, 2, 3, 7, 20, 45, 100, 250, 700)))
        copies = rng.randint(2, 6) + rng.randint(30, 90) // len(unit)
        return [unit * (copies + more) for more in range(rng.choice((1, 1, 2)))]
    if kind == "palindrome":
        return [unit + mirrored(unit)] * rng.choice((1, 1, 2))
    if kind == "hairpin":
        return [unit + dna(rng, rng.choice((3, 20, 200, 900))) + mirrored(unit)]
    return [substituted(rng, unit, rng.randint(0, 3)) for _ in range(count)]


def joined(rng, pieces, size):
    """Put unique DNA round the pieces. Both ends are unique, so a linear molecule has dead ends."""
    rng.shuffle(pieces)
    mean = max(size - sum(map(len, pieces)), 1000) / (len(pieces) + 1)
    middle = (piece + dna(rng, 10 + int(rng.expovariate(1 / mean))) for piece in pieces)
    return dna(rng, 700) + "".join(middle) + dna(rng, 700)


def strain_of(rng, bases):
    bases = substituted(rng, bases, int(len(bases) * rng.choice((0.0003, 0.002, 0.008))), 600)
    for _ in range(rng.randint(0, 3)):
        size = rng.choice((1, 5, 40, 300, 1200))
        if len(bases) < size + 2000:
            continue
        at = rng.randrange(600, len(bases) - 600 - size)
        old = bases[at : at + size]
        new = rng.choice(("", old + dna(rng, size), mirrored(old), old + old))
        bases = bases[:at] + new + bases[at + size :]
    return bases


def molecules_of(seed):
    """Return the molecules, and a few words on them."""
    rng = random.Random(seed)
    kinds = rng.choices(REPEATS, k=rng.randint(1, 6))
    pieces = [piece for kind in kinds for piece in repeat_copies(rng, kind)]
    bases = joined(rng, pieces, rng.choice((5000, 5000, 10_000, 10_000, 20_000, 50_000)))
    is_circular = rng.random() < 0.65
    copies = rng.choice(((1,),) * 5 + ((1, 1), (1, 1), (2, 1), (4, 1), (1, 1, 1), (3, 2, 1)))
    found = [
        Molecule(strain_of(rng, bases) if number else bases, is_circular, count)
        for number, count in enumerate(copies)
    ]
    plasmids = rng.choice((0, 0, 0, 1, 1, 2))
    for _ in range(plasmids):
        shared = rng.sample(pieces, min(rng.randint(0, 2), len(pieces)))
        plasmid = joined(rng, shared, rng.choice((2000, 5000)))
        found.append(Molecule(plasmid, True, rng.choice((1, 1, 2, 5))))
    shape = "circular" if is_circular else "linear"
    return found, f"{shape} {len(bases)} strains={copies} plasmids={plasmids} {'+'.join(kinds)}"


# The graph


def kmers(text):
    """Return each k-mer of ``text`` as a number, its mirror, and whether it is all DNA."""
    table = np.full(256, 4, np.uint8)
    table[list(b"ACGT")] = range(4)
    codes = table[np.frombuffer(text.encode(), np.uint8)]
    count = max(len(codes) - K + 1, 0)

    def words(letters):
        word, size = letters.astype(np.uint64) & np.uint64(3), 1
        word = np.append(word, np.zeros(32, np.uint64))
        while size < 32:
            word, size = word[:-size] << np.uint64(2 * size) | word[size:], 2 * size
        return word[:count] >> np.uint64(2 * (32 - K))

    others = np.append(0, np.cumsum(codes == 4))
    return words(codes), words(3 - codes[::-1])[::-1], others[K : K + count] == others[:count]


def canonical(texts):
    forward, backward, is_dna = kmers("N".join(texts))
    return np.minimum(forward, backward)[is_dna]


class Graph:
    """The unitigs of the k-mers that ``texts`` have at least ``least`` times."""

    def __init__(self, texts, least=1):
        words, counts = np.unique(canonical(texts), return_counts=True)
        self.words = words[counts >= least]
        count_of = dict(zip(self.words.tolist(), counts[counts >= least].tolist(), strict=False))
        shifts = np.arange(2 * K - 2, -1, -2, dtype=np.uint64)
        letters = np.frombuffer(b"ACGT", np.uint8)[self.words[:, None] >> shifts & np.uint64(3)]
        left = dict(
            zip(letters.view(f"S{K}").ravel().astype(str).tolist(), count_of.values(), strict=False)
        )
        both = left | {mirrored(word): count for word, count in left.items()}

        def after(word):
            return [word[1:] + base for base in "ACGT" if word[1:] + base in both]

        def grown(word):
            bases, total = [], 0
            while len(nexts := after(word)) == 1 and len(after(back := mirrored(nexts[0]))) == 1:
                word = nexts[0]
                if left.pop(min(word, back), None) is None:
                    break
                bases.append(word[-1])
                total += both[word]
            return "".join(bases), total

        self.unitigs, self.totals = [], []
        while left:
            word, count = left.popitem()
            (right, more), (before, most) = grown(word), grown(mirrored(word))
            self.unitigs.append(mirrored(before) + word + right)
            self.totals.append(count + more + most)
        self.entries = {}
        for number, bases in enumerate(self.unitigs):
            self.entries |= {bases[:K]: (number, "+"), mirrored(bases[-K:]): (number, "-")}
        self.links = [
            [
                (sign, *self.entries[word])
                for sign, last in (("+", bases[-K:]), ("-", mirrored(bases[:K])))
                for word in after(last)
            ]
            for bases in self.unitigs
        ]

    def text(self):
        """Return the unitigs as BCALM2 writes them."""
        return "".join(
            f">{number} LN:i:{len(bases)} KC:i:{total} km:f:{total / (len(bases) - K + 1):.1f} "
            f"{' '.join(f'L:{a}:{other}:{b}' for a, other, b in links)}\n{bases}\n"
            for number, (bases, total, links) in enumerate(
                zip(self.unitigs, self.totals, self.links, strict=False)
            )
        )

    def gaf(self, reads):
        """Return the true path of each error-free read."""
        places = {
            strand[at : at + K]: (f"{sign}{number}", at, len(strand))
            for number, bases in enumerate(self.unitigs)
            for sign, strand in ((">", bases), ("<", mirrored(bases)))
            for at in range(len(strand) - K + 1)
        }
        rows = []
        for number, read in enumerate(reads):
            start = places[read[:K]][1]
            path, at, size = "", 0, len(read)
            while at + K <= size:
                step, offset, length = places[read[at : at + K]]
                path, at = path + step, at + length - K + 1 - offset
            cells = (
                size,
                0,
                size,
                "+",
                path,
                start + at + K - 1,
                start,
                start + size,
                size,
                size,
                60,
            )
            rows.append("\t".join(map(str, (f"r{number}", *cells))) + "\n")
        return "".join(rows)


# Reads


def fragments(rng, molecules, depth, mean, size_of, least):
    """Cover each copy evenly. Fragments are cut at the ends of a linear molecule."""
    for one in molecules:
        length, doubled = len(one.bases), one.bases * 2
        for _ in range(round(depth * one.copies * (length + mean * (not one.is_circular)) / mean)):
            size = min(size_of(), length)
            start = rng.randrange(0 if one.is_circular else -size, length)
            piece = (doubled if one.is_circular else one.bases)[max(start, 0) : start + size]
            if len(piece) >= least:
                yield piece if rng.random() < 0.5 else mirrored(piece)


def noisy(rng, bases, rate, has_indels):
    parts, at = [], 0
    while (stop := at + int(rng.expovariate(rate))) < len(bases):
        old = bases[stop]
        changes = rng.choice("ACGT".replace(old, "")), "", old + rng.choice("ACGT")
        parts += bases[at:stop], changes[rng.randrange(3) * has_indels]
        at = stop + 1
    return "".join(parts) + bases[at:]


def long_reads(seed, molecules):
    rng = random.Random(f"long {seed}")
    mean = rng.choice((1500, 3000, 6000))
    size_of = lambda: int(rng.gammavariate(3, mean / 3))  # noqa: E731
    return list(fragments(rng, molecules, LONG_DEPTH, mean, size_of, 200))


def pairs(seed, molecules):
    rng = random.Random(f"short {seed}")
    size_of = lambda: int(rng.gauss(FRAGMENT, FRAGMENT_SPREAD))  # noqa: E731
    depth = SHORT_DEPTH * FRAGMENT / (2 * READ_LENGTH)
    found = list(fragments(rng, molecules, depth, FRAGMENT, size_of, K + 10))
    return [one[:READ_LENGTH] for one in found], [mirrored(one)[:READ_LENGTH] for one in found]


def fasta(reads):
    return "".join(f">r{number}\n{bases}\n" for number, bases in enumerate(reads))


def inputs(seed, molecules, mode, graphs):
    """Return the graph, and the text of the file for each flag. ``graphs`` saves building twice."""
    rng, files = random.Random(f"noise {seed}"), {}
    if mode in ("none", "gaf", "long", "long-noisy"):
        kind, texts = "exact", [m.unrolled(K - 1) for m in molecules for _ in range(m.copies)]
    else:
        kind, mates = "clean", pairs(seed, molecules)
        if mode == "short-noisy":
            kind, mates = "noisy", [[noisy(rng, r, 0.005, False) for r in some] for some in mates]
        texts = mates[0] + mates[1]
        if not mode.startswith("measured"):
            files |= {"-1": fasta(mates[0]), "-2": fasta(mates[1])}
    if kind not in graphs:
        graphs[kind] = Graph(texts, 2 if kind == "noisy" else 1)
    if mode == "gaf":
        files["--gaf"] = graphs[kind].gaf(long_reads(seed, molecules))
    elif mode == "long-noisy":
        files["--long-reads"] = fasta(
            noisy(rng, r, 0.06, True) for r in long_reads(seed, molecules)
        )
    elif "long" in mode or mode == "hybrid":
        files["--long-reads"] = fasta(long_reads(seed, molecules))
    return graphs[kind], files


# Judging


def judged(contigs, molecules, graph):
    """Return the names of the wrong contigs and false circles, and the count of missing k-mers."""
    true = np.unique(canonical(m.unrolled(K - 1) for m in molecules))
    longest = max(len(one.bases) for _, one in contigs)
    strands = [s for m in molecules for s in (m.unrolled(longest), mirrored(m.unrolled(longest)))]
    wrong, circles = [], []
    for name, one in contigs:
        if not any(one.bases in strand for strand in strands):
            is_true = np.isin(canonical([one.bases]), true)
            bounds = np.flatnonzero(np.diff(np.pad(is_true, 1))).reshape(-1, 2)
            parts = (one.bases[start : stop + K - 1] for start, stop in bounds)
            if not all(any(part in strand for strand in strands) for part in parts):
                wrong.append(name)
        if one.is_circular and not any(
            m.is_circular
            and len(m.bases) == len(one.bases)
            and (one.bases in m.bases * 2 or mirrored(one.bases) in m.bases * 2)
            for m in molecules
        ):
            circles.append(name)
    written = canonical(one.unrolled(K - 1) for _, one in contigs)
    return wrong, circles, int((~np.isin(np.intersect1d(true, graph.words), written)).sum())


def contigs_in(file):
    lines = file.read_text().splitlines()
    return [
        (head[1:].split()[0], Molecule(bases, "circular=true" in head, 1))
        for head, bases in zip(lines[::2], lines[1::2], strict=False)
    ]


def run(command, arguments):
    """Return the exit code and the messages."""
    try:
        done = subprocess.run([*command, *arguments], capture_output=True, text=True, timeout=120)
    except subprocess.TimeoutExpired:
        return 124, "out of time"
    return done.returncode, done.stderr


def tried(runner, strategy, seed, mode, molecules, graphs, folder):
    """Return this case's counts, and what went wrong in words. ``runner`` is like ``run``."""
    graph, files = inputs(seed, molecules, mode, graphs)
    (folder / "graph.fa").write_text(graph.text())
    (folder / "truth.fa").write_text(
        "".join(f">circular={m.is_circular} copies={m.copies}\n{m.bases}\n" for m in molecules)
    )
    arguments = [str(folder / "graph.fa"), "-k", str(K), "-s", strategy, "-q", "-t", "1"]
    for flag, text in files.items():
        file = folder / f"reads-{flag.strip('-')}.{'gaf' if flag == '--gaf' else 'fa'}"
        file.write_text(text)
        arguments += flag, str(file)
    code, messages = runner([*arguments, "-o", str(folder / "out.fa")])
    if code:
        return Counter(cases=1, failed=1), f"exit {code}: {messages.strip()[-200:]}"
    contigs = contigs_in(folder / "out.fa")
    wrong, circles, missing = judged(contigs, molecules, graph)
    counts = Counter(cases=1, contigs=len(contigs), closed=sum(c.is_circular for _, c in contigs))
    counts.update(wrong=bool(wrong), circle=bool(circles), missing=bool(missing))
    counts.update(warned="warning" in messages.lower())
    faults = {"wrong": " ".join(wrong), "circle": " ".join(circles), "missing": missing}
    return counts, "; ".join(f"{kind}: {what}" for kind, what in faults.items() if what)


def main():
    epilog = "modes:\n" + "\n".join(f"  {name:14} {text}" for name, text in MODES.items())
    parser = argparse.ArgumentParser(
        description=__doc__, epilog=epilog, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("command")
    parser.add_argument("first", type=int)
    parser.add_argument("last", type=int)
    parser.add_argument("--modes", default=",".join(MODES))
    parser.add_argument("--strategy", default="flowtigs")
    parser.add_argument("--most-bases", type=int, help="skip seeds with more bases, in all copies")
    parser.add_argument("--keep", type=Path, help="copy the files of each bad case to this folder")
    options = parser.parse_args()
    runner = partial(run, shlex.split(options.command))
    totals = {mode: Counter() for mode in options.modes.split(",")}
    if unknown := totals.keys() - MODES.keys():
        parser.error(f"no such mode: {', '.join(unknown)}")
    for seed in range(options.first, options.last + 1):
        (molecules, words), graphs = molecules_of(seed), {}
        size = sum(len(one.bases) * one.copies for one in molecules)
        if size > (options.most_bases or size):
            continue
        for mode, total in totals.items():
            with tempfile.TemporaryDirectory() as folder:
                counts, fault = tried(
                    runner, options.strategy, seed, mode, molecules, graphs, Path(folder)
                )
                total.update(counts)
                if fault:
                    print(f"seed {seed} {mode}: {fault}  [{words}]", flush=True)
                if fault and options.keep:
                    shutil.copytree(folder, options.keep / f"{seed}-{mode}", dirs_exist_ok=True)
    columns = "cases", "contigs", "closed", "warned", "wrong", "circle", "missing", "failed"
    print(f"{'mode':14}" + "".join(f"{column:>9}" for column in columns))
    for mode, total in totals.items():
        print(f"{mode:14}" + "".join(f"{total[column]:9}" for column in columns))
    return int(any(total[column] for total in totals.values() for column in columns[4:]))


if __name__ == "__main__":
    sys.exit(main())
