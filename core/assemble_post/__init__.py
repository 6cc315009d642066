"""Safe walks from genome assembly graphs.

    graph = assemble_post.read_graph("graph.unitigs.fa")
    walks = assemble_post.safe_walks(graph, "flowtigs")
    assemble_post.write(walks, "contigs.fa")

The names in ``__all__`` are the public interface. The modules behind them are not.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from assemble_post.algorithms.connectivity import (
    DominatorTree,
    dominator_tree,
    strong_components,
    weak_components,
)
from assemble_post.algorithms.homopolymers import homopolymer_bounds
from assemble_post.algorithms.open_ends import withhold_joins
from assemble_post.algorithms.unitigs import unitigs
from assemble_post.base.errors import (
    AssemblePostError,
    EmptyInputError,
    InputError,
    InputWarning,
    OutputError,
    PluginError,
    PluginWarning,
    UsageError,
)
from assemble_post.base.limits import LIMITS
from assemble_post.base.parallel import parallel_map
from assemble_post.base.version import __version__ as __version__
from assemble_post.depth.excess_walks import excess_walks
from assemble_post.depth.flow import Flow
from assemble_post.depth.models import FLOW_OPTIONS, estimate_flow
from assemble_post.evidence.placing import place_reads
from assemble_post.execution.pipeline import safe_walks
from assemble_post.execution.verification import verify, verify_excess
from assemble_post.files.assembler_folder import Folder
from assemble_post.files.fastx import parse_reads, read_sequences
from assemble_post.files.input_file import Source
from assemble_post.io.reading import read_batches, read_graph
from assemble_post.io.writing import write
from assemble_post.model.counted_paths import CountedPaths
from assemble_post.model.declared_paths import StatedPath
from assemble_post.model.exons import Exons
from assemble_post.model.graph import Graph
from assemble_post.model.path_tally import PathTally
from assemble_post.model.read_paths import ReadPaths
from assemble_post.model.segments import Links, Segments
from assemble_post.model.sequences import Sequences
from assemble_post.model.string_array import Texts
from assemble_post.model.walks import GAP, Walks
from assemble_post.plugin_api.decomposer_types import Decomposition, FlowProblem
from assemble_post.plugin_api.hooks import (
    HOOK_API,
    Decomposer,
    Evidence,
    Injector,
    Option,
    Reader,
    Strategy,
    Verdicts,
    Writer,
    hookimpl,
)
from assemble_post.plugin_api.injector_types import Assembly, Destination, Extension, Renamed
from assemble_post.plugin_api.registry import plugin_files, strategies

# These are imported on first use, so that a program pays only for what it needs.
_LAZY = {
    "ContigAssembly": "injection.contig_assembly",
    "Injected": "injection.inject",
    "SplicedContig": "injection.splicing",
    "batch": "execution.cohort.batch",
    "compare": "evaluation.jobs",
    "compress": "execution.compression",
    "decompose": "decomposition.solve",
    "describe": "evaluation.graph_shape",
    "evaluate": "evaluation.scoring",
    "evaluate_all": "evaluation.jobs",
    "inject": "injection.inject",
    "read_walks": "io.walk_files",
    "run": "execution.job",
    "write_gaf": "evidence.gaf_output",
}

if TYPE_CHECKING:
    from assemble_post.decomposition.solve import decompose
    from assemble_post.evaluation.graph_shape import describe
    from assemble_post.evaluation.jobs import compare, evaluate_all
    from assemble_post.evaluation.scoring import evaluate
    from assemble_post.evidence.gaf_output import write_gaf
    from assemble_post.execution.cohort.batch import batch
    from assemble_post.execution.compression import compress
    from assemble_post.execution.job import run
    from assemble_post.injection.contig_assembly import ContigAssembly
    from assemble_post.injection.inject import Injected, inject
    from assemble_post.injection.splicing import SplicedContig
    from assemble_post.io.walk_files import read_walks
else:

    def __getattr__(name: str) -> object:
        if name not in _LAZY:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_LAZY[name]}"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *_LAZY})


__all__ = [
    "FLOW_OPTIONS",
    "GAP",
    "HOOK_API",
    "LIMITS",
    "AssemblePostError",
    "Assembly",
    "ContigAssembly",
    "CountedPaths",
    "Decomposer",
    "Decomposition",
    "Destination",
    "DominatorTree",
    "EmptyInputError",
    "Evidence",
    "Exons",
    "Extension",
    "Flow",
    "FlowProblem",
    "Folder",
    "Graph",
    "Injected",
    "Injector",
    "InputError",
    "InputWarning",
    "Links",
    "Option",
    "OutputError",
    "PathTally",
    "PluginError",
    "PluginWarning",
    "ReadPaths",
    "Reader",
    "Renamed",
    "Segments",
    "Sequences",
    "Source",
    "SplicedContig",
    "StatedPath",
    "Strategy",
    "Texts",
    "UsageError",
    "Verdicts",
    "Walks",
    "Writer",
    "batch",
    "compare",
    "compress",
    "decompose",
    "describe",
    "dominator_tree",
    "estimate_flow",
    "evaluate",
    "evaluate_all",
    "excess_walks",
    "homopolymer_bounds",
    "hookimpl",
    "inject",
    "parallel_map",
    "parse_reads",
    "place_reads",
    "plugin_files",
    "read_batches",
    "read_graph",
    "read_sequences",
    "read_walks",
    "run",
    "safe_walks",
    "strategies",
    "strong_components",
    "unitigs",
    "verify",
    "verify_excess",
    "weak_components",
    "withhold_joins",
    "write",
    "write_gaf",
]
