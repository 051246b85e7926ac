"""A mixed-integer model as arrays, handed straight to HiGHS.

The search solves many small ones, which take longer to build in Pyomo than to solve.
"""

import logging
import math
import os
import tempfile
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import highspy
import numpy as np

from linkwright.models.maths.arrays import Array, Floats, Indices
from linkwright.synth.results.errors import DesignFault

# What HiGHS sees is scaled: each row and amount to about 1, and the objective to about this.
OBJECTIVE_SIZE = 1e4
PRIMAL_TOLERANCE, DUAL_TOLERANCE = 1e-9, 1e-8
TOLERANCES = {
    "mip_feasibility_tolerance": PRIMAL_TOLERANCE,
    "primal_feasibility_tolerance": PRIMAL_TOLERANCE,
    "dual_feasibility_tolerance": DUAL_TOLERANCE,
}

_STATUS = highspy.HighsModelStatus
_STOPPED = (_STATUS.kTimeLimit, _STATUS.kSolutionLimit, _STATUS.kIterationLimit, _STATUS.kInterrupt)
_INFEASIBLE = (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible)  # no cost is negative
# The candidates are few and there is mostly a design to beat, so these only cost time.
_LEFT_OUT = (
    "mip_allow_restart",
    "mip_find_analytic_centre",
    "mip_heuristic_run_feasibility_jump",
    "mip_heuristic_run_root_reduced_cost",
)
# From 1.16, HiGHS would search with a worker for each core, and its answer would depend on their number.
_ON_ONE_CORE = {"parallel": "off"}

_log = logging.getLogger("linkwright.highs")


@dataclass(frozen=True)
class Solved:
    """`bound` is infinite where there is no solution. `values` are those of the best one found."""

    bound: float
    values: Array | None
    finished: bool
    nodes: int


def end_solver_threads() -> None:
    """A fork cannot take them along, and would wait on them for ever."""
    highspy.Highs.resetGlobalScheduler(True)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=end_solver_threads)  # a caller's script may fork too


class Matrix:
    """Minimises. Columns and rows are added in named batches, and known by their numbers."""

    def __init__(self) -> None:
        self.column_count = self.row_count = 0
        self.offset = 0.0
        self._column_names: list[tuple[str, int]] = []
        self._row_names: list[tuple[str, int]] = []
        self._columns: list[Array] = []  # low, high and whether whole, for each batch
        self._rows: list[Array] = []  # low and high
        self._entries: list[tuple[Indices, Indices, Array]] = []
        self._costs: list[tuple[Indices, Array]] = []

    def columns(
        self, name: str, count: int, low: float = 0.0, high: float = 1.0, *, whole: bool = True
    ) -> Indices:
        """Binary, unless said otherwise."""
        self._column_names.append((name, count))
        self._columns.append(np.full((count, 3), (low, high, whole)))
        self.column_count += count
        return np.arange(self.column_count - count, self.column_count)

    def rows(self, name: str, count: int, high: float, low: float = -math.inf) -> Indices:
        self._row_names.append((name, count))
        self._rows.append(np.full((count, 2), (low, high)))
        self.row_count += count
        return np.arange(self.row_count - count, self.row_count)

    def add(self, rows: Indices, columns: Indices, weights: Floats | list[float]) -> None:
        """The three broadcast against each other. Entries at one place add up."""
        rows, columns, weights = (each.ravel() for each in np.broadcast_arrays(rows, columns, weights))
        self._entries.append((rows, columns, weights))

    def add_cost(self, columns: Indices, weights: Floats) -> None:
        self._costs.append((np.ravel(columns), np.ravel(weights)))

    def narrow(self, spans: Array) -> None:
        """Gives every column a new low and high."""
        self._columns = [np.c_[spans, np.concatenate(self._columns)[:, 2]]]

    def spans(self) -> Array:
        return np.concatenate(self._columns)[:, :2]

    def row_spans(self) -> Array:
        return np.concatenate(self._rows)

    def costs(self) -> Array:
        costed, costs = (np.concatenate(each) for each in zip(*self._costs, strict=True))
        return np.bincount(costed, costs, self.column_count).astype(float)

    def entries(self) -> tuple[Indices, Indices, Array]:
        """The row, column and weight of each, in order of rows."""
        rows, columns, weights = (np.concatenate(each) for each in zip(*self._entries, strict=True))
        places, back = np.unique(rows * self.column_count + columns, return_inverse=True)
        weights = np.bincount(back, weights)
        return *np.divmod(places[weights != 0], self.column_count), weights[weights != 0]

    def in_highs(self, names: tuple[list[str], list[str]] | None = None, *, as_lp: bool = False) -> Any:
        model, (rows, columns, weights) = highspy.HighsLp(), self.entries()
        model.num_col_, model.num_row_, model.offset_ = self.column_count, self.row_count, self.offset
        model.col_cost_ = self.costs()
        model.col_lower_, model.col_upper_ = self.spans().T.copy()
        if not as_lp:
            kinds = highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger
            model.integrality_ = [kinds[int(whole)] for whole in np.concatenate(self._columns)[:, 2].tolist()]
        model.row_lower_, model.row_upper_ = self.row_spans().T.copy()
        model.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
        model.a_matrix_.start_ = np.searchsorted(rows, np.arange(self.row_count + 1))
        model.a_matrix_.index_, model.a_matrix_.value_ = columns, weights
        if names:
            model.col_names_, model.row_names_ = names
        highs = highspy.Highs()
        highs.setOptionValue("log_to_console", False)
        highs.setOptionValue("output_flag", _log.isEnabledFor(logging.DEBUG))
        highs.cbLogging.subscribe(lambda event: _log.debug("%s", event.message.rstrip()))
        if highs.passModel(model) == highspy.HighsStatus.kError:
            raise DesignFault("HiGHS refused a mixed-integer model.")
        return highs

    def solve(self, gap: float, seconds: float, most_nodes: int, stop: Callable[[float], bool]) -> Solved:
        """`stop` is given the bound so far, and ends the solve by returning true.

        That is the only cutoff: HiGHS warns that its `objective_bound` is wrong in a mixed-integer model.
        """
        highs = self.in_highs()
        limits = {"mip_rel_gap": gap, "mip_abs_gap": 0.0, "time_limit": seconds, "mip_max_nodes": most_nodes}
        for name, value in (TOLERANCES | _ON_ONE_CORE | limits | dict.fromkeys(_LEFT_OUT, False)).items():
            highs.setOptionValue(name, value)
        highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(stop(event.data_out.mip_dual_bound)))
        highs.run()
        status, found = highs.getModelStatus(), highs.getInfo()
        if status in _INFEASIBLE:
            return Solved(math.inf, None, finished=True, nodes=found.mip_node_count)
        if status != _STATUS.kOptimal and status not in _STOPPED:
            words = highs.modelStatusToString(status)
            raise DesignFault(f"HiGHS could not solve a mixed-integer model: its status is {words}.")
        feasible = found.primal_solution_status == int(highspy.kSolutionStatusFeasible)
        values = np.array(highs.getSolution().col_value) if feasible else None
        return Solved(found.mip_dual_bound, values, status == _STATUS.kOptimal, found.mip_node_count)

    def text(self, suffix: str, columns: list[str] | None = None, rows: list[str] | None = None) -> str:
        """In the format that `.lp` or `.mps` names. Left out, names are those of the batches, numbered."""
        names = columns or _numbered(self._column_names), rows or _numbered(self._row_names)
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, f"model{suffix}")
            self.in_highs(names).writeModel(str(path))
            return path.read_text(encoding="ascii")


def _numbered(batches: list[tuple[str, int]]) -> list[str]:
    names, seen = [], Counter[str]()
    for name, count in batches:
        names += [f"{name}_{seen[name] + number + 1}" for number in range(count)]
        seen[name] += count
    return names
