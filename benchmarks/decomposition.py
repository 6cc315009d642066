"""Compare the exact models with flowpaths on graphs with cycles, in the set-up of their paper."""

import argparse
import json
import time
from collections.abc import Callable, Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import networkx as nx

import assemble_post as ap
from measure import print_table

FILES = "complex32-g10", "complex32-g32", "ecoli-g20"
SET_UPS: dict[str, tuple[str, dict[str, Any]]] = {
    "min-flow": ("exact", {}),
    "least-abs-errors": ("noisy", {"subsets": True}),
    "min-path-error": ("noisy", {"ignore_percentile": 25}),
}


class Result(NamedTuple):
    seconds: float
    objective: float | None
    """None unless it was proven optimal."""


def graphs_in(path: Path, every: int) -> Iterator[ap.Graph]:
    whole = ap.read_graph(path, with_paths=True)
    parts = range(len(whole.part_names or ()))
    for part in parts[::every]:
        yield whole.without_parts([other for other in parts if other != part])


def ours(graph: ap.Graph, model: str, limit: float, accelerate: bool = True) -> float | None:
    options = SET_UPS[model][1]
    try:
        walks = ap.decompose(
            graph, model, threads=1, time_limit=limit, accelerate=accelerate, **options
        )
    except ap.InputError:
        return None
    return float(walks.numbers["objective"][0]) if "optimal" in walks.notes else None


def peer(graph: ap.Graph, model: str, limit: float) -> float | None:
    import flowpaths

    names, view = list(graph.node_names or ()), nx.DiGraph()
    for tail, head, weight in zip(graph.tail, graph.head, graph.require_depth(), strict=True):
        view.add_edge(names[tail], names[head], flow=int(weight))
    common = {"weight_type": int, "solver_options": {"threads": 1, "time_limit": limit}}
    if model == "min-flow":
        solver = flowpaths.MinFlowDecompCycles(view, "flow", **common)
    elif model == "min-path-error":
        solver = flowpaths.kMinPathErrorCycles(
            view, "flow", elements_to_ignore_percentile=25, **common
        )
    else:
        stated = {tuple(path.stretches[0]) for path in graph.paths if path.is_constraint}
        subsets = [list(pairwise(nodes)) for nodes in sorted(stated) if len(nodes) > 1]
        try:
            solver = flowpaths.kLeastAbsErrorsCycles(
                view, "flow", subset_constraints=subsets, **common
            )
        except ValueError as error:
            if "constrained width" not in str(error):
                raise
            return None  # it ran out of time while choosing k
    solver.solve()
    return round(solver.get_objective_value()) if solver.is_solved() else None


TOOLS: dict[str, Callable[[ap.Graph, str, float], float | None]] = {
    "flowpaths": peer,
    "assemble-post": ours,
    "plain": lambda *arguments: ours(*arguments, accelerate=False),
}


def results(args: argparse.Namespace, model: str, tool: str) -> dict[str, Result]:
    """Results are kept in WORK, so that a long run can be continued."""
    store = args.work / f"{model}-{tool}-{args.time_limit:g}.json"
    known = json.loads(store.read_text()) if store.exists() else {}
    wanted = {}
    for file in FILES:
        path = args.data / "cyclic-graphs" / f"{file}-{SET_UPS[model][0]}.graph.gz"
        for number, graph in enumerate(graphs_in(path, args.every)):
            if (key := f"{file} {number * args.every}") not in known:
                start = time.perf_counter()
                objective = TOOLS[tool](graph, model, args.time_limit)
                known[key] = time.perf_counter() - start, objective
                store.write_text(json.dumps(known))
            wanted[key] = Result(*known[key])
    return wanted


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="folder with cyclic-graphs/")
    parser.add_argument("work", type=Path)
    parser.add_argument("--models", nargs="+", choices=SET_UPS, default=list(SET_UPS))
    parser.add_argument("--tools", nargs="+", choices=TOOLS, default=list(TOOLS))
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--every", type=int, default=1, help="take only every nth graph")
    args = parser.parse_args()
    args.work.mkdir(exist_ok=True)

    rows, differences = [], []
    for model in args.models:
        runs = {tool: results(args, model, tool) for tool in args.tools}
        first = runs[args.tools[0]]
        for tool, run in runs.items():
            solved = {key: r.objective for key, r in run.items() if r.objective is not None}
            both = [key for key in solved if first[key].objective is not None]
            other = [key for key in both if first[key].objective != solved[key]]
            differences += [
                f"{model}, {key}: {first[key].objective:g}, but {solved[key]:g} by {tool}"
                for key in other
            ]
            seconds, base = (sum(r.seconds for r in some.values()) for some in (run, first))
            figures = f"{len(solved)} of {len(run)}", f"{seconds:.1f}", f"{seconds / base:.2f}"
            rows.append([f"`{model}`", tool, *figures, f"{len(both) - len(other)} of {len(both)}"])
    print_table(["Model", "Run", "Solved", "Seconds", "Ratio", "Same optimum"], rows)
    print(*differences, sep="\n")


if __name__ == "__main__":
    main()
