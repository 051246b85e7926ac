"""What a mixed-integer model's own LP rules out, among the designs below a cutoff.

Where whole lease steps fix the cost, all that is left is whether the carriers fit. Every MODCOD then costs
the same, so none is dropped by its reduced cost. Here they are also ranked by the room that they leave.
"""

import math
from copy import deepcopy

import highspy
import numpy as np

from linkwright.models.maths.arrays import Array, Indices
from linkwright.synth.milp.matrix import OBJECTIVE_SIZE, Matrix

_ROUNDING = 1e-7  # by which a design may pass a row
_REACH = 1e6  # of a column with no upper end. Each is scaled to about 1, but for lease steps, up to 10,000
_PASSES = 2


class _Relaxation:
    """With a row for the cutoff, and a last column for the least room that the `roomy` rows have left."""

    def __init__(self, matrix: Matrix, cutoff: float, roomy: Indices) -> None:
        matrix, self.costs = deepcopy(matrix), np.append(matrix.costs(), 0.0)
        matrix.add(roomy, matrix.columns("room", 1), 1.0)
        if cutoff < math.inf:
            row = matrix.rows("cutoff", 1, cutoff / OBJECTIVE_SIZE)
            matrix.add(row, np.arange(matrix.column_count), self.costs / OBJECTIVE_SIZE)
        self.spans, self._row_spans, self._entries = matrix.spans(), matrix.row_spans(), matrix.entries()
        self._highs = matrix.in_highs(as_lp=True)
        self._highs.setOptionValue("presolve", "off")

    def _duals(self, costs: Array) -> Array | None:
        columns, (low, high) = np.arange(len(costs)), self.spans.T.copy()
        self._highs.changeColsCost(len(costs), columns, costs)
        self._highs.changeColsBounds(len(costs), columns, low, high)
        self._highs.run()
        solved = self._highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return np.array(self._highs.getSolution().row_dual) if solved else None

    def least(self, costs: Array) -> tuple[float, Array]:
        """A bound on that sum, and what a unit of each column adds to it. Both hold for any duals."""
        if (duals := self._duals(costs)) is None:
            return -math.inf, np.zeros_like(costs)
        ends = np.where(duals > 0, self._row_spans[:, 0], self._row_spans[:, 1])
        duals, ends = np.where(np.isfinite(ends), duals, 0.0), np.where(np.isfinite(ends), ends, 0.0)
        rows, columns, weights = self._entries
        reduced = costs - np.bincount(columns, duals[rows] * weights, len(costs))
        taken = np.where(reduced > 0, self.spans[:, 0], np.minimum(self.spans[:, 1], _REACH))
        return float(duals @ ends + reduced @ taken - _ROUNDING * np.abs(duals).sum()), reduced

    def only(self, column: int, cost: float) -> Array:
        return np.where(np.arange(len(self.costs)) == column, cost, 0.0)


def tighten(matrix: Matrix, cutoff: float, picks: Indices, steps: Indices, roomy: Indices) -> bool:
    """Narrows the columns' spans. False where that leaves no design below `cutoff`.

    Every design has 0 or 1 of each of `picks`, and a whole number of each of `steps`.
    """
    cutoff -= matrix.offset
    relaxed = _Relaxation(matrix, cutoff, roomy)
    spans, most_room = relaxed.spans, relaxed.only(matrix.column_count, -OBJECTIVE_SIZE)
    for _ in range(_PASSES):
        for column in steps[spans[steps, 0] < spans[steps, 1]].tolist():
            fewest, most = (way * relaxed.least(relaxed.only(column, way))[0] for way in (1, -1))
            spans[column] = max(spans[column, 0], np.ceil(fewest)), min(spans[column, 1], np.floor(most))
            if spans[column, 0] > spans[column, 1]:
                return False
        for costs, ceiling in ((relaxed.costs, cutoff), (most_room, 0.0)):
            bound, reduced = relaxed.least(costs)
            spans[picks[reduced[picks] > max(ceiling - bound, 0.0)], 1] = 0.0
    matrix.narrow(spans[:-1])
    return True
