"""A broadcast carrier's settings within a node, as a grid: a row for each MODCOD, a column for each level.

Under ACM the rows are the sender's HPAs, or there is one that names nothing.
Each cell has a bound of its own, the highest that any duals have given it here or in the node's ancestors.
Levels are cut where a float's leading bits change. That is nearly logarithmic, takes no rounding, and a finer
grid lies within a coarser one.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from linkwright.models.maths.arrays import Array, Indices

_FINEST_SHIFT = 32  # leaves 20 bits of a level's fraction


def _bits(level: float) -> int:
    return int(np.float64(level).view(np.int64))


@dataclass(frozen=True, eq=False)
class Cells:
    """The first column reaches down to `span`'s low end, and the last up to its high end."""

    rows: Indices
    span: tuple[float, float]
    shift: int  # how many of a level's bits its column leaves out
    first: int  # what is left of them in the first column
    bounds: Array

    @classmethod
    def over(
        cls, rows: Indices, span: tuple[float, float], low: float, high: float, most_columns: int
    ) -> "Cells":
        """With the columns spent on the levels from `low` to `high`."""
        shift = max(((_bits(high) - _bits(low)) // most_columns).bit_length(), _FINEST_SHIFT)
        first = max((_bits(low) >> shift) - 1, 0)
        return cls(rows, span, shift, first, np.zeros((len(rows), (_bits(high) >> shift) + 2 - first)))

    @cached_property
    def edges(self) -> Array:
        """Of the columns, each of which includes its low edge and not its high one."""
        edges = (np.arange(self.first, self.first + self.bounds.shape[1] + 1) << self.shift).view(float)
        edges[0], edges[-1] = self.span
        return np.minimum(np.maximum(edges, self.span[0]), self.span[1])

    def columns_of(self, levels: Array) -> Indices:
        """The first column that may reach each level; one past the last if none does."""
        count = self.bounds.shape[1]
        columns = levels.view(np.int64) >> self.shift
        columns -= self.first
        columns.clip(0, count, out=columns)
        if _bits(self.span[1]) > (self.first + count) << self.shift:
            columns -= (columns == count) & (levels < self.span[1])
        return columns

    def end_below(self, level: float) -> bool:
        """Whether only the last column's reach is left. Tables may rise past the levels that were cut for."""
        return (
            self.span[0] < level >= self.edges[-2]
            and _bits(self.span[1]) > (self.first + self.bounds.shape[1]) << self.shift
        )

    def raised(self, bounds: Array) -> "Cells":
        return replace(self, bounds=np.maximum(self.bounds, bounds))

    def within(self, rows: Indices, span: tuple[float, float], most_columns: int) -> "Cells":
        """Those of a narrower node, cut finer where few columns are left."""
        if span == self.span and len(rows) == len(self.rows):
            return self
        ends = np.array([span[0], np.nextafter(span[1], 0)])
        start, last = np.minimum(self.columns_of(ends), self.bounds.shape[1] - 1).tolist()
        bounds = self.bounds[np.searchsorted(self.rows, rows), start : last + 1]
        finer = min(max((most_columns // bounds.shape[1]).bit_length() - 1, 0), self.shift - _FINEST_SHIFT)
        bounds = np.repeat(bounds, 1 << finer, axis=1)
        return Cells(rows, span, self.shift - finer, (self.first + start) << finer, bounds)

    def lowest(self) -> tuple[int, float]:
        """The row's number and the level of the cell with the least bound."""
        row, column = np.unravel_index(self.bounds.argmin(), self.bounds.shape)
        return int(self.rows[row]), float(self.edges[column])

    def alive(self, cutoff: float) -> tuple[Indices, tuple[float, float], float]:
        """The rows and the span that hold every cell below `cutoff`, and the least bound of the others."""
        below = self.bounds < cutoff
        columns = np.flatnonzero(below.any(axis=0))
        span = float(self.edges[columns[0]]), float(self.edges[columns[-1] + 1])
        return self.rows[below.any(axis=1)], span, float(self.bounds.min(initial=np.inf, where=~below))
