"""A floor under the largest burst of a TDMA pool.

The duals see only the pool's mean, so the search would otherwise find its hardest site split by split.
"""

import math

import numpy as np

from linkwright.synth.formulation.node import Node
from linkwright.synth.formulation.resources import Usage


def with_least_bursts(usage: Usage, node: Node) -> Node | None:
    """Each pool takes the least bandwidth, and the least power, that its hardest site can do with.

    None where a site has no choice left.
    """
    for station_class in usage.decomposition.classes:
        for dedicated in (each for each in station_class.dedicated_carriers if each.carriers[0].contention):
            found = usage.dedicated(node, dedicated)
            for key, amounts in found.bursts(dedicated).items():
                by_site = np.broadcast_to(amounts, found.viable.shape).min(
                    axis=(1, 2), initial=math.inf, where=found.viable
                )
                low, high = node.span(key)
                if (least := float(by_site.max())) == math.inf:
                    return None
                node = node.with_span(key, max(low, least), high)
    return node
