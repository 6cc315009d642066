"""``unitigs``: the baseline that assemblers report."""

from assemble_post import Strategy, hookimpl, unitigs


@hookimpl
def register_strategies() -> list[Strategy]:
    guarantee = "Safe if genomes are walks that end only at junctions."
    return [Strategy(name="unitigs", guarantee=guarantee, find=unitigs, streams=True)]
