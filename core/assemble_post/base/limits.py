"""Sizes far above real use, past which a run is refused. docs/limits.md gives their reasons."""

from typing import NamedTuple


class Limits(NamedTuple):
    segments: int = 500_000_000
    """Also the most links. Their doubled ends must be numbered in 32 bits."""
    line_bytes: int = 2**31
    segment_bases: int = 2**40
    total_bases: int = 10**15
    depth: float = 1e30
    steps: int = 10**9
    """The segments in all walks of one graph, or 100 for each arc if that is more."""
    output_bytes: int = 10**12

    def steps_for(self, arc_count: int) -> int:
        return max(self.steps, 100 * arc_count)


LIMITS = Limits()
