"""Remake Table 2 of the flowtigs paper, and Table 1 of the RNA paper on the fly's transcripts."""

import json
import subprocess
from pathlib import Path
from typing import Any

from measure import ASSEMBLE_POST, print_table
from workspace import Workspace, parser_for, run_tool, workspace_of

STRATEGIES = "unitigs", "y-to-v", "structural", "flowtigs"
TABLE_2 = {
    "medium20": {
        "ea50max": ("22.5k", "22.8k", "22.8k", "25.6k"),
        "ea75max": ("10.3k", "10.7k", "10.7k", "12.3k"),
        "genome_fraction": ("99.55%", "99.97%", "99.97%", "99.98%"),
        "seconds": ("44.2", "6.51", "58.9", "10.6"),
    },
    "complex32": {
        "ea50max": ("11.1k", "11.3k", "11.3k", "12.5k"),
        "ea75max": ("535", "662", "662", "1.07k"),
        "genome_fraction": ("94.24%", "99.85%", "99.85%", "99.77%"),
        "seconds": ("54.7", "11.8", "18,300", "118"),
    },
}
ROWS = {
    "ea50max": ("EA50max", ","),
    "ea75max": ("EA75max", ","),
    "genome_fraction": ("genome fraction", ".2%"),
    "seconds": ("seconds", ".2f"),
}

# Coverage, precision and F-score of the paper's ExtUnitigs, Safe&Comp and Greedy.
METHODS = "y-to-v", "dag-safe-paths", "greedy-width"
TABLE_1 = {
    "not funnels": ((0.69, 1, 0.81), (0.82, 1, 0.90), (0.98, 0.81, 0.86)),
    "not funnels, k <= 10": ((0.73, 1, 0.84), (0.84, 1, 0.91), (0.99, 0.91, 0.94)),
    "not funnels, k > 10": ((0.61, 1, 0.75), (0.76, 1, 0.86), (0.95, 0.60, 0.69)),
}


def results(*arguments: str | Path) -> dict[str, Any]:
    command = [ASSEMBLE_POST, *arguments, "--json", "-"]
    report = json.loads(subprocess.check_output(command, stderr=subprocess.DEVNULL))
    return {Path(result["name"]).stem: result for result in report["results"]}


def communities(space: Workspace) -> None:
    rows = []
    for name, published in TABLE_2.items():
        folder = space.folder(name)
        if not (graph := folder / "unitigs.fa").exists():
            run_tool("make_community", space.input(f"communities/{name}.tsv"), folder)
        chosen = [word for strategy in STRATEGIES for word in ("-s", strategy)]
        truth = "-r", folder / "truth.fa", "--circular"
        found = results("compare", graph, *truth, *chosen)
        for key, (title, form) in ROWS.items():
            pairs = zip(STRATEGIES, published[key], strict=True)
            rows.append([name, title, *(f"{found[s][key]:{form}} ({p})" for s, p in pairs)])
        rows.append([name, "misassemblies", *(str(found[s]["misassemblies"]) for s in STRATEGIES)])
    print_table(["Graph", "Figure", *(f"`{strategy}`" for strategy in STRATEGIES)], rows)


def transcripts(space: Workspace) -> None:
    truth = space.input("splice-graphs/fly.gtf.gz")
    files = [space.work / f"{method}.tsv" for method in METHODS]
    for method, file in zip(METHODS, files, strict=True):
        job = ["decompose", truth, "-m", method] if "greedy" in method else [truth, "-s", method]
        subprocess.run([ASSEMBLE_POST, *job, "-q", "-o", file], check=True)
    found, rows = results("evaluate", *files, "-r", truth), []
    for group, published in TABLE_1.items():
        for method, theirs in zip(METHODS, published, strict=True):
            means = found[method]["groups"][group]
            cells = (
                " / ".join(
                    f"{means[unit][key]:.2f}" for key in ("coverage", "precision", "f_score")
                )
                for unit in ("nodes", "bases")
            )
            paper = " / ".join(f"{value:.2f}" for value in theirs)
            rows.append([f"{group} ({means['graphs']:,})", f"`{method}`", *cells, paper])
    print_table(["Graphs", "Method", "By nodes", "By bases", "Published, on human"], rows)


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("table", choices=["communities", "transcripts"])
    args = parser.parse_args()
    (communities if args.table == "communities" else transcripts)(workspace_of(args))


if __name__ == "__main__":
    main()
