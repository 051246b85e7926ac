"""A ceiling on bandwidth, rounded down to the steps in which a lease is sold.

The duals would otherwise let every node lease a part of one step more, and each be refuted alone.
"""

import math

from linkwright.synth.formulation.assignments import SLACK
from linkwright.synth.formulation.node import Node
from linkwright.synth.formulation.objectives import BANDWIDTH
from linkwright.synth.formulation.resources import Usage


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
            steps = math.ceil(ceiling_hz / step_hz) - 1
            if number == 0:
                closed = min(closed, max(ceiling_hz, min((steps + 1) * step_hz, whole_hz)))
            if steps < max(round(low_hz / step_hz), 1):
                return None, closed
            node = node.with_span(key, min(low_hz, steps * step_hz), steps * step_hz)
    return node, closed
