"""A ceiling on bandwidth, rounded down to the steps in which a lease is sold.

The duals would otherwise let every node lease a part of one step more, and each be refuted alone.
"""

import math
from dataclasses import dataclass

from linkwright.synth.formulation.assignments import SLACK
from linkwright.synth.formulation.node import Node
from linkwright.synth.formulation.objectives import BANDWIDTH
from linkwright.synth.formulation.resources import Usage

_ABOVE_A_STEP = 1 + 1e-6  # well above what rounding adds to a bound, and lets a lease cover


def _steps_below(ceiling_hz: float, step_hz: float) -> int:
    return math.ceil(ceiling_hz / step_hz) - 1


@dataclass(frozen=True)
class WholeLease:
    """An objective that is one transponder's lease, and so has only some values. A step of 0 leaves it any.

    Its bounds are rounded, since a branch on it would give every design of a node one value, and no guide.
    """

    step_hz: float = 0.0
    whole_hz: float = math.inf

    @classmethod
    def of(cls, usage: Usage) -> "WholeLease":
        objective, channels = usage.measures[0], usage.decomposition.channels
        covered = [each.transponder for name, each in channels.items() if objective.covers(name)]
        if objective.name != BANDWIDTH.name or len(covered) != 1:
            return cls()
        return cls(covered[0].lease_step_hz or 0.0, covered[0].bandwidth_hz or math.inf)

    def rounded_up(self, bound: float) -> float:
        """No lease lies between the two."""
        if not self.step_hz or bound == math.inf:
            return bound
        least_hz = bound / math.sqrt(_ABOVE_A_STEP)
        if least_hz > self.whole_hz:
            return math.inf
        steps = max(math.ceil(least_hz / self.step_hz), 1)
        return max(bound, min(steps * self.step_hz, self.whole_hz))

    def rounded_down(self, cutoff: float) -> float:
        """A bound that reaches it is rounded up to `cutoff` or more."""
        if not self.step_hz or cutoff == math.inf:
            return cutoff
        below_hz = _steps_below(cutoff, self.step_hz) * self.step_hz
        return min(cutoff, (self.whole_hz if self.whole_hz < cutoff else below_hz) * _ABOVE_A_STEP)


def within_whole_steps(usage: Usage, node: Node, cutoff: float) -> tuple[Node | None, float]:
    """The node less the leases that pass a limit or reach `cutoff`, if any is left, and a bound on those."""
    closed = math.inf
    ceilings_hz = [cutoff, *(math.nextafter(most * SLACK, math.inf) for most in usage.limits)]
    for name, channel in usage.decomposition.channels.items():
        key, step_hz = ("leased", name), channel.transponder.lease_step_hz
        whole_hz = channel.transponder.bandwidth_hz or math.inf
        for number, (measure, ceiling_hz) in enumerate(zip(usage.measures, ceilings_hz, strict=True)):
            low_hz, high_hz = node.span(key)
            counts = measure.name == BANDWIDTH.name and measure.covers(name)
            if not (step_hz and counts and ceiling_hz <= min(high_hz, whole_hz) and ceiling_hz < math.inf):
                continue
            steps = _steps_below(ceiling_hz, step_hz)
            if number == 0:
                closed = min(closed, max(ceiling_hz, min((steps + 1) * step_hz, whole_hz)))
            if steps < max(round(low_hz / step_hz), 1):
                return None, closed
            node = node.with_span(key, min(low_hz, steps * step_hz), steps * step_hz)
    return node, closed
