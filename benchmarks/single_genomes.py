"""Score the strategies that need no depths on error-free graphs, as accuracy.py scores flowtigs."""

from accuracy import make_community, score
from measure import print_table
from tools import arguments, parser_for

# Each is one circular chromosome.
GENOMES = {
    "*E. coli* K-12": "000005845",
    "*B. subtilis*": "000009045",
    "*D. gibsoniae*": "000233715",
    "*P. stutzeri*": "019704535",
}
STRATEGIES = ("y-to-v", "structural", "omnitigs")


def main() -> None:
    args = arguments(parser_for(__doc__))
    communities = args.data / "communities"
    graphs = {}
    for name, number in GENOMES.items():
        folder, table = args.work / number, args.work / f"{number}.tsv"
        table.write_text(f"{next(communities.glob(f'genomes/GCF_{number}.*'))}\t1\n")
        if not (folder / "unitigs.fa").exists():
            make_community(args, table, folder)
        graphs[name] = folder / "unitigs.fa", folder / "truth.fa"
    folder = args.work / "complex32"
    make_community(args, communities / "complex32.tsv", folder, "--truth-only")
    graphs["complex32"] = communities / "complex32.unitigs.fa.xz", folder / "truth.fa"

    rows = []
    for name, files in graphs.items():
        results = (score(args, *files, "-s", strategy) for strategy in STRATEGIES)
        rows.append([name, *(f"{r['ea50']:,} ({r['misjoined']})" for r in results)])
    print_table(["Graph", *(f"`{strategy}`" for strategy in STRATEGIES)], rows)


if __name__ == "__main__":
    main()
