"""Time what we wrote ourselves against the libraries that do the same.

It needs: pip install xopen dnaio scipy pyamg
"""

import argparse
import subprocess
import sys
import tempfile
import time
from collections import deque
from collections.abc import Callable
from pathlib import Path

import dnaio
import numpy as np
import pyamg
import scipy.sparse.linalg
import xopen

import assemble_post as ap
import inputs
from assemble_post.depth._kernels.columns import WIDTH
from assemble_post.depth.balance_equations import Balance, Projection
from assemble_post.depth.noise_draws import DRAWS, PILOT_DRAWS, TOLERANCE
from assemble_post_adapters.evidence._read_files import reads_in
from measure import print_table

Work = Callable[[], object]


def seconds(work: Work) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def reading(fastq: Path) -> dict[str, tuple[Work, Work]]:
    def unpack(stream) -> None:
        while stream.read(1 << 21):
            pass

    def ours() -> None:
        with ap.Source.open(fastq) as source:
            unpack(source.stream)

    def by_xopen() -> None:
        with xopen.xopen(fastq, "rb", threads=0) as stream:
            unpack(stream)

    def by_dnaio() -> None:
        with dnaio.open(fastq, open_threads=0) as records:
            ap.Texts.from_strings(record.sequence for record in records)

    return {
        "unpacking gzip, by xopen": (ours, by_xopen),
        "FASTQ to arrays, by dnaio": (lambda: deque(reads_in(fastq), 0), by_dnaio),
    }


def fitting(graph: ap.Graph) -> dict[str, tuple[Work, Work]]:
    """Each side sets up, and solves for as many draws of noise as a run does."""
    balance, variances = Balance.of(graph), graph.segments.depths**2
    rows, columns, signs = balance.matrix
    matrix = scipy.sparse.csr_matrix((signs.astype(float), (rows, columns)))
    normal = matrix @ scipy.sparse.diags(variances) @ matrix.T
    normal = normal + scipy.sparse.diags(1e-9 * normal.diagonal() + 1e-9)
    noise = (
        np.random.default_rng(1).normal(size=(len(variances), WIDTH)) * variances[:, None] ** 0.5
    )
    blocks = range((DRAWS + PILOT_DRAWS) // WIDTH)

    def ours() -> None:
        projection = Projection(balance, variances)
        for _ in blocks:
            projection.apply(noise.copy(), TOLERANCE)

    def by_superlu() -> None:
        options = {"diag_pivot_thresh": 0, "options": {"SymmetricMode": True}}
        factor = scipy.sparse.linalg.splu(normal.tocsc(), "MMD_AT_PLUS_A", **options)
        for _ in blocks:
            factor.solve(matrix @ noise)

    def by_pyamg() -> None:
        solver = pyamg.smoothed_aggregation_solver(normal.tocsr())
        for _ in blocks:
            for column in (matrix @ noise).T:
                solver.solve(column, tol=TOLERANCE, accel="cg")

    return {
        "the fit, by SciPy's SuperLU": (ours, by_superlu),
        "the fit, by PyAMG": (ours, by_pyamg),
    }


def importing(module: str) -> Work:
    return lambda: subprocess.run([sys.executable, "-c", f"import {module}"], check=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("graph", type=Path, help=inputs.GRAPH_HELP)
    parser.add_argument("fastq", type=Path, help="short reads, gzipped")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        graph = ap.read_graph(inputs.unpack(args.graph, Path(scratch)))
    jobs = reading(args.fastq) | fitting(graph)
    jobs["start-up, with SciPy"] = importing("numpy"), importing("scipy.sparse.linalg")
    rows = []
    for name, sides in jobs.items():
        own, other = map(seconds, sides)
        rows.append([name, f"{own:.2f}", f"{other:.2f}", f"{other / own:.1f}"])
    print_table(["Job", "Own, s", "Library, s", "Ratio"], rows)


if __name__ == "__main__":
    main()
