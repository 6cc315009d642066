"""Safe walks from genome assembly graphs.

    graph = assemble_post.read_graph("graph.unitigs.fa")
    walks = assemble_post.safe_walks(graph, "flowtigs")
    assemble_post.write(walks, "contigs.fa")

The names in ``__all__`` are the public interface. The modules behind them are not.
"""

__version__ = "0.1.0"

from assemble_post.assembly import Assembly, Destination, Renamed
from assemble_post.chains import unitigs
from assemble_post.connectivity import (
    DominatorTree,
    dominator_tree,
    strong_components,
    weak_components,
)
from assemble_post.decomposition.problem import Decomposition, FlowProblem
from assemble_post.decomposition.solving import decompose
from assemble_post.depth_models import FLOW_OPTIONS, estimate_flow
from assemble_post.errors import (
    AssemblePostError,
    InputError,
    InputWarning,
    OutputError,
    PluginError,
    PluginWarning,
    UsageError,
)
from assemble_post.excess import excess_walks
from assemble_post.exons import Exons
from assemble_post.extension import Extension
from assemble_post.fastx import read_sequences
from assemble_post.flow import Flow
from assemble_post.folder import Folder
from assemble_post.graph import Graph
from assemble_post.homopolymers import homopolymer_bounds
from assemble_post.hooks import (
    HOOK_API,
    Decomposer,
    Injector,
    Option,
    Reader,
    Strategy,
    Verdicts,
    Writer,
    hookimpl,
)
from assemble_post.injection import Injected, inject
from assemble_post.limits import LIMITS
from assemble_post.parallel import parallel_map
from assemble_post.pipeline import safe_walks
from assemble_post.reading import read_batches, read_graph
from assemble_post.registry import plugin_files, strategies
from assemble_post.segments import Links, Segments
from assemble_post.sequences import Sequences
from assemble_post.source import Source
from assemble_post.stated import StatedPath
from assemble_post.texts import Texts
from assemble_post.verification import verify, verify_excess
from assemble_post.walks import GAP, Walks
from assemble_post.writing import write

__all__ = [
    "FLOW_OPTIONS",
    "GAP",
    "HOOK_API",
    "LIMITS",
    "AssemblePostError",
    "Assembly",
    "Decomposer",
    "Decomposition",
    "Destination",
    "DominatorTree",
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
    "PluginError",
    "PluginWarning",
    "Reader",
    "Renamed",
    "Segments",
    "Sequences",
    "Source",
    "StatedPath",
    "Strategy",
    "Texts",
    "UsageError",
    "Verdicts",
    "Walks",
    "Writer",
    "decompose",
    "dominator_tree",
    "estimate_flow",
    "excess_walks",
    "homopolymer_bounds",
    "hookimpl",
    "inject",
    "parallel_map",
    "plugin_files",
    "read_batches",
    "read_graph",
    "read_sequences",
    "safe_walks",
    "strategies",
    "strong_components",
    "unitigs",
    "verify",
    "verify_excess",
    "weak_components",
    "write",
]
