"""The three models of Sena and Tomescu, "Fast and flexible flow decompositions in general graphs
via dominators". Their code is imported on use, since every run of the command loads this module.
"""

from assemble_post import Decomposer, Decomposition, FlowProblem, hookimpl


def min_flow(problem: FlowProblem) -> Decomposition:
    from assemble_post_decomposers._fewest import fewest_walks

    return fewest_walks(problem)


def least_abs_errors(problem: FlowProblem) -> Decomposition:
    from assemble_post_decomposers._absolute_errors import AbsoluteErrors
    from assemble_post_decomposers._allocation import best_fit

    return best_fit(problem, AbsoluteErrors)


def min_path_error(problem: FlowProblem) -> Decomposition:
    from assemble_post_decomposers._allocation import best_fit
    from assemble_post_decomposers._path_errors import PathErrors

    return best_fit(problem, PathErrors)


@hookimpl
def register_decomposers() -> list[Decomposer]:
    return [
        Decomposer(
            name="min-flow",
            summary="The fewest walks that add up to the weights exactly.",
            solve=min_flow,
            fit="exact",
        ),
        Decomposer(
            name="least-abs-errors",
            summary="The k walks whose sum is closest to the weights.",
            solve=least_abs_errors,
            fit="errors",
        ),
        Decomposer(
            name="min-path-error",
            summary="The k walks that need the least slack to explain every weight.",
            solve=min_path_error,
            fit="slacks",
        ),
    ]
