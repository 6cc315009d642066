"""Collects a mixed-integer program row by row, and hands it to HiGHS in one call."""

import math
import time
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

if TYPE_CHECKING:
    import highspy

Terms = list[tuple[int, float]]

OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": 0.0,
    # The default lets a variable of 1e-6 times a large bound carry a whole unit of flow.
    "mip_feasibility_tolerance": 1e-8,
}


class Outcome(NamedTuple):
    values: list[float] | None
    is_proven: bool
    """Whether the values are optimal or, if there are none, the program is infeasible."""
    objective: float = math.inf


class Program:
    """Minimises the sum of the variables' costs."""

    def __init__(self) -> None:
        self._columns: list[tuple[float, float, float, bool]] = []
        self._bounds: list[tuple[float, float]] = []
        self._starts = [0]
        self._entries: Terms = []
        self._solver: highspy.Highs | None = None

    def variable(self, low: float, high: float, *, whole: bool = False, cost: float = 0) -> int:
        self._columns.append((cost, low, high, whole))
        return len(self._columns) - 1

    def require(
        self, terms: Iterable[tuple[int, float]], low: float = -math.inf, high: float = math.inf
    ) -> None:
        merged: dict[int, float] = {}
        for variable, factor in terms:
            merged[variable] = merged.get(variable, 0) + factor
        self._entries += (term for term in merged.items() if term[1])
        self._starts.append(len(self._entries))
        self._bounds.append((low, high))

    def solve(
        self, deadline: float = math.inf, start: Mapping[int, float] | None = None
    ) -> Outcome:
        """Solve the program. ``start`` gives some variables of a known solution."""
        import highspy

        if not self._columns:
            holds = all(low <= 0 <= high for low, high in self._bounds)
            return Outcome([], True, 0) if holds else Outcome(None, True)
        if (seconds := deadline - time.monotonic()) <= 0:
            return Outcome(None, False)
        solver = self._solver = self._solver or self._passed()
        solver.setOptionValue("time_limit", solver.getRunTime() + seconds)
        if start:
            known = np.array(list(start), np.int32), np.array(list(start.values()), np.float64)
            solver.setSolution(len(start), *known)
        solver.run()
        status, statuses = solver.getModelStatus(), highspy.HighsModelStatus
        if status in (statuses.kInfeasible, statuses.kUnboundedOrInfeasible):
            return Outcome(None, True)
        info = solver.getInfo()
        if info.primal_solution_status != int(highspy.SolutionStatus.kSolutionStatusFeasible):
            return Outcome(None, False)
        values = solver.getSolution().col_value
        return Outcome(list(values), status == statuses.kOptimal, info.objective_function_value)

    def solve_without(self, variable: int) -> Outcome:
        """Solve again with one variable held at 0."""
        solver = self._solver = self._solver or self._passed()
        solver.changeColBounds(variable, 0, 0)
        outcome = self.solve()
        solver.changeColBounds(variable, *self._columns[variable][1:3])
        return outcome

    def _passed(self) -> "highspy.Highs":
        import highspy

        model = highspy.HighsLp()
        costs, lows, highs, wholes = zip(*self._columns, strict=True)
        model.num_col_, model.num_row_ = len(costs), len(self._bounds)
        model.col_cost_, model.col_lower_, model.col_upper_ = np.array([costs, lows, highs], float)
        model.row_lower_, model.row_upper_ = np.array(self._bounds, float).reshape(-1, 2).T.copy()
        if any(wholes):
            kinds = highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger
            model.integrality_ = [kinds[whole] for whole in wholes]
        model.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
        model.a_matrix_.start_ = self._starts
        model.a_matrix_.index_ = [variable for variable, _ in self._entries]
        model.a_matrix_.value_ = [factor for _, factor in self._entries]
        solver = highspy.Highs()
        for option, value in OPTIONS.items():
            solver.setOptionValue(option, value)
        solver.passModel(model)
        return solver


def negated(terms: Iterable[tuple[int, float]]) -> Terms:
    return [(variable, -factor) for variable, factor in terms]
