"""``greedy-width``: takes off the widest path until none is left."""

import math

from assemble_post import Decomposer, Decomposition, FlowProblem, UsageError, hookimpl


def greedy_width(problem: FlowProblem) -> Decomposition:
    """Decompose a flow exactly, though not always into the fewest walks.

    Of weights that are not a flow, some is left over.
    Source: the baseline of Khan et al., "Improving RNA assembly via safety and
    completeness in flow decompositions".
    """
    # Imported here, since every run of the command loads this module.
    from assemble_post_decomposers._network import Network, as_decomposition
    from assemble_post_decomposers._peeling import peel

    if problem.subsets:
        raise UsageError("greedy-width cannot keep to --subsets.\nChoose another model.")
    network = Network.of(problem)
    flow = [math.inf if weight is None else weight for weight in network.weights]
    routes = peel(network, flow, problem.walk_count or math.inf)
    return as_decomposition(problem, [(network, routes)], "heuristic")


@hookimpl
def register_decomposers() -> list[Decomposer]:
    summary = "Takes off the widest path until none is left. Fast, and not optimal."
    return [Decomposer(name="greedy-width", summary=summary, solve=greedy_width, fit="errors")]
