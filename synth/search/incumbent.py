"""The best design that a search has found, and what a node must promise to be worth a visit."""

import logging
import math

from linkwright.synth.bounds.lease_steps import WholeLease
from linkwright.synth.bounds.pricing import Duals
from linkwright.synth.formulation.assignments import SLACK, Assignment, closes_exactly, refine
from linkwright.synth.formulation.node import Node
from linkwright.synth.formulation.objectives import weight_per_leased_hz, weight_per_share
from linkwright.synth.formulation.resources import Usage
from linkwright.synth.formulation.solutions import Solution, settle
from linkwright.synth.results.errors import confirm_bound
from linkwright.synth.search.options import SolveOptions

_log = logging.getLogger("linkwright.search")


def _objective_ceiling(usage: Usage) -> float:
    """A value that no design reaches; infinite if there is no ceiling to work it from."""
    objective, total = usage.measures[0], 0.0
    for station_class in usage.decomposition.classes:
        if objective.name.endswith("cost"):
            total += usage.dearest(station_class)
        elif objective.name == "hpa_power" and station_class.carriers_sent:
            sites = sum(station.count for station in station_class.stations)
            total += station_class.kits.ratings_w[-1] * sites
    for channel in usage.decomposition.channels.values():
        if weight := weight_per_leased_hz(objective, channel):
            total += weight * (channel.transponder.bandwidth_hz or math.inf)
        if weight := weight_per_share(objective, channel):
            total += weight * (1 if channel.power_is_finite else math.inf)
    ceilings = [
        most for measure, most in zip(usage.measures[1:], usage.limits, strict=True) if measure == objective
    ]
    return float(min([total * 1.001 or 1.0, *(most * SLACK**2 + 1e-300 for most in ceilings)]))


class Incumbent:
    def __init__(self, usage: Usage, options: SolveOptions, gap: float) -> None:
        self.usage, self.options, self.gap = usage, options, gap
        self.value = self.ceiling = _objective_ceiling(usage)
        self.lease = WholeLease.of(usage)
        self.best: Solution | None = None
        self.elsewhere = 0.0  # the least bound over all nodes but the one in hand

    @property
    def exists(self) -> bool:
        """Of this search's finding, or given to it to beat."""
        return self.value < self.ceiling

    @property
    def cutoff(self) -> float:
        """The bound at which a node is pruned."""
        return self.lease.rounded_down(self.value * (1 - self.gap) if self.exists else self.ceiling)

    @property
    def seconds_left(self) -> float:
        return self.options.seconds_left if self.exists else self.options.seconds_left_for_a_first_design

    @property
    def is_spent(self) -> bool:
        return self.seconds_left <= 0 or self.options.work >= self.options.most_work

    def scale(self, *hints: float) -> float:
        """A figure near the objective's value."""
        if self.exists and self.value > 0:
            return self.value
        if max(hints) > 0:
            return min(max(hints), self.ceiling)
        return self.ceiling if math.isfinite(self.ceiling) else 1.0

    def improvement(self, node: Node, assignment: Assignment) -> Solution | None:
        """Its design, if that is better by the tables as they now stand."""
        solution = settle(self.usage, node, assignment) if node.is_concrete else None
        return solution if solution and solution.value < self.value else None

    def consider(self, node: Node, assignment: Assignment, bound: float, duals: Duals) -> bool:
        """`bound` is the node's. Once settled, the assignment may turn out to lie in another one."""
        solution = self.improvement(node, assignment)
        if solution and refine(self.usage, node, assignment, roughly=False):
            node = node.with_open_levels()  # since an exact entry may lie just above its cell
            closes = closes_exactly(self.usage, node, assignment)
            solution = self.improvement(node, assignment) if closes else None
        if solution is None:
            return False
        assignment.refuse_lumps()
        confirm_bound(min(bound, self.elsewhere), solution.value, "A design")
        self.best, self.value = solution, solution.value
        self.options.last_duals[self.usage.measures[0]] = duals.rows
        _log.debug("New incumbent: %.9g", solution.value)
        return True
