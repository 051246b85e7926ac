"""The duals that give the best bound, from a small LP that mixes the assignments found so far.

This is Dantzig and Wolfe's master problem. Each coupling row may be broken at a heavy penalty, so the
LP always has duals, and a node that no design fits gets a bound above any design's value.
"""

from dataclasses import dataclass
from typing import NamedTuple

import highspy
import numpy as np

from linkwright.models.maths.arrays import Array
from linkwright.synth.bounds.pricing import Duals, RowDuals
from linkwright.synth.formulation.assignments import SLACK, Activities, Assignment
from linkwright.synth.formulation.constraints import Scope
from linkwright.synth.formulation.node import Key, Node
from linkwright.synth.formulation.resources import OBJECTIVE

_PENALTY = 1e4  # for breaking a row by its own size, in multiples of the objective ceiling
_PRIMAL_SIMPLEX = 4


class NoDuals(Exception):
    """HiGHS failed on the LP. The duals in hand still give a true bound, if a weaker one."""


@dataclass(frozen=True)
class Proposal:
    """An assignment as it was priced in `point`. Any node that holds it may start its LP from it."""

    point: Node
    assignment: Assignment
    activities: Activities
    exact: bool

    def lies_in(self, node: Node) -> bool:
        """With the same activities. A wrong yes would cost only good duals, and never a bound."""
        for key, left in node.sets.items():
            own = self.point.sets.get(key, ())
            if key[0] in ("in use", "barred"):
                taken = self.assignment.options_of(key[1])
                if not (taken.isdisjoint(left) if key[0] == "barred" else taken.union(own) >= set(left)):
                    return False
            elif key[0] == "hpa":
                if self.assignment.hpa[key[1]][0] not in left:
                    return False
            elif own != left and not (own[-1] == left[-1] if key[0] == "tier" else set(own) <= set(left)):
                return False
        for key, (low, high) in node.spans.items():
            own_low, own_high = self.point.span(key)
            if key[0] == "level" and (own_low < low or own_high > high):
                return False
            if self.activities.peaks.get(key, 0.0) >= high:
                return False
        return True


class _Column(NamedTuple):
    cost: float
    weights: list[float]  # in the first rows
    low: float = 0.0


class Master:
    def __init__(self, objective_ceiling: float) -> None:
        self.objective_ceiling = objective_ceiling
        self._highs = highspy.Highs()
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("presolve", "off")
        # A new column leaves the last basis feasible, and the dual simplex can founder on the penalties.
        self._highs.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX)
        self._highs.setOptionValue("dual_feasibility_tolerance", 1e-9)

    def start(self, scope: Scope, scale: float) -> None:
        """`scale` is near the objective's value."""
        named = [(constraint.name, row) for constraint, row in scope.rows() if not row.met_by_pricing]
        self._rows = rows = [row for _, row in named]
        names = [name for name, _ in named]
        self._labels = [(name, names[:place].count(name)) for place, name in enumerate(names)]
        self._amounts, self._objective, self._scale = scope.amounts, scope.objective(), scale
        self._ceilings = [row.ceiling + (SLACK - 1) * abs(row.ceiling) for row in rows]
        uppers = np.array([*(most / row.size for most, row in zip(self._ceilings, rows, strict=True)), 1.0])
        self._highs.clearModel()
        self._proposals: list[Proposal] = []
        # The last row makes the assignments' weights add up to 1.
        lowers = np.r_[np.full(len(rows), -np.inf), 1.0]
        self._highs.addRows(len(lowers), lowers, uppers, 0, np.zeros(len(lowers), np.int32), [], [])
        self._waiting = [
            _Column(
                self._objective.amounts.get(key, 0.0) * amount.size,
                [row.amounts.get(key, 0.0) * amount.size / row.size for row in rows],
                amount.low / amount.size,
            )
            for key, amount in self._amounts.items()
        ]
        self._waiting += [
            _Column(_PENALTY * max(self.objective_ceiling, scale), [*[0.0] * number, -1.0])
            for number, row in enumerate(rows)
            if min(row.amounts.values(), default=0) >= 0  # else an amount can always meet it
        ]
        self._first_proposal = len(self._waiting)

    def _add(self, columns: list[_Column]) -> None:
        """In one call, which takes no longer than a call for one."""
        starts, numbers, weights = [], list[int](), list[float]()
        for column in columns:
            starts.append(len(numbers))
            numbers += [number for number, weight in enumerate(column.weights) if weight]
            weights += [weight for weight in column.weights if weight]
        costs, lows = [each.cost / self._scale for each in columns], [each.low for each in columns]
        self._highs.addCols(
            len(lows), costs, lows, [np.inf] * len(lows), len(numbers), starts, numbers, weights
        )

    def add_proposal(self, proposal: Proposal) -> None:
        used = proposal.activities.used
        self._proposals.append(proposal)
        weights = [
            sum(used[key] * each for key, each in row.activities.items()) / row.size for row in self._rows
        ]
        self._waiting.append(_Column(used[OBJECTIVE], [*weights, 1.0]))

    def best_mix(self) -> tuple[float, Duals]:
        """Its value, which no bound can pass, and its duals."""
        self._add(self._waiting)
        self._waiting = []
        self._highs.run()
        if (status := self._highs.getModelStatus()) != highspy.HighsModelStatus.kOptimal:
            raise NoDuals(self._highs.modelStatusToString(status))
        duals = np.maximum(-np.array(self._highs.getSolution().row_dual[:-1]), 0) * self._scale
        return self._highs.getObjectiveValue() * self._scale, self.duals_from(duals)

    def duals_from(self, row_duals: Array) -> Duals:
        """Their bound holds for any row duals that are not negative, however wrong the LP has them."""
        duals = {row: scaled / row.size for row, scaled in zip(self._rows, row_duals.tolist(), strict=True)}

        def charges(key: Key) -> tuple[float, float]:
            each = [dual * row.amounts.get(key, 0.0) for row, dual in duals.items()]
            paid = self._objective.amounts.get(key, 0.0) + sum(charge for charge in each if charge > 0)
            return paid, -sum(charge for charge in each if charge < 0)

        offset = 0.0
        for key, amount in self._amounts.items():
            paid, earned = charges(key)
            # An amount that earns more than it pays would take the bound to minus infinity. The rows that
            # pay it hold only amounts that come later, so lowering their duals undoes nothing.
            for row in (row for row in self._rows if earned > paid and row.amounts.get(key, 0.0) < 0):
                duals[row] *= paid / earned
            offset += amount.low * max(paid - earned, 0.0)
        of = {OBJECTIVE: 1.0}
        for (row, dual), most in zip(duals.items(), self._ceilings, strict=True):
            offset -= dual * most
            for key, weight in row.activities.items():
                of[key] = of.get(key, 0.0) + dual * weight
        return Duals(of, offset, dict(zip(self._labels, duals.values(), strict=True)))

    def duals_like(self, rows: RowDuals) -> Duals:
        """From those of another search, which may have had other rows."""
        scaled = [
            rows.get(label, 0.0) * row.size for label, row in zip(self._labels, self._rows, strict=True)
        ]
        return self.duals_from(np.array(scaled))

    def amounts(self) -> dict[Key, float]:
        """What the last mix takes of each continuous quantity."""
        values = self._highs.getSolution().col_value
        return {
            key: value * each.size for (key, each), value in zip(self._amounts.items(), values, strict=False)
        }

    def mixed(self) -> list[tuple[float, Proposal]]:
        """Those of the last mix with their weights, the weightiest first."""
        weights = self._highs.getSolution().col_value[self._first_proposal :]
        taken = (each for each in zip(weights, self._proposals, strict=False) if each[0] > 0)
        return sorted(taken, key=lambda each: -each[0])
