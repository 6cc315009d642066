"""Splits a problem into parts that are solved one by one, and shares the time among them."""

import time

from assemble_post import InputError
from assemble_post_decomposers._network import Network

NO_TIME = "got no solution in time.", "Raise --time-limit, or leave out --subsets."

# A hard part must leave some time for the larger ones after it.
SHARE_OF_TIME = 0.75


def separable(network: Network, accelerate: bool) -> list[Network]:
    if not network.tail:
        return []
    parts = network.independent_parts()
    if any(-1 in subset for part in parts for subset in part.subsets):
        raise InputError("has a subset that no walk can hold.", "Leave out --subsets.")
    return parts if accelerate else [network]


def deadline_of(part: Network, parts: list[Network], deadline: float) -> float:
    now = time.monotonic()
    return deadline if part is parts[-1] else now + SHARE_OF_TIME * (deadline - now)
