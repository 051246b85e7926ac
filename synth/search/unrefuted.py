"""The nodes that a search for any design has left, from which the next step of a bisection starts.

A design for a harder rate, margin or outage also meets an easier one, in the same node and for no more. So
what a search has refuted stays refuted as the requirement hardens, and its bounds still hold.
"""

from collections.abc import Iterable, Mapping

import numpy as np

from linkwright.synth.bounds.pricing import Duals
from linkwright.synth.candidates.decomposition import BroadcastCarrier, Decomposition, StationClass
from linkwright.synth.candidates.pairs import Pair
from linkwright.synth.candidates.reuse import asks_otherwise
from linkwright.synth.formulation.node import Key, Node, whole_node
from linkwright.synth.formulation.resources import Usage
from linkwright.synth.search.frontier import Open


def _by_name(key: Key) -> Key:
    kind, owner = key
    if isinstance(owner, BroadcastCarrier):
        return kind, owner.carrier.name
    if isinstance(owner, Pair):
        return kind, owner.lead.name
    return (kind, owner.name) if isinstance(owner, StationClass) else key


def _keys_of(decomposition: Decomposition) -> list[Key]:
    """All that may belong to it, and would keep its tables in memory."""
    return [*whole_node(decomposition).sets, *(("level", each) for each in decomposition.broadcasts)]


def _rekeyed(node: Node, keys: Mapping[Key, Key]) -> Node:
    return Node(
        {keys.get(key, key): left for key, left in node.sets.items()},
        {keys.get(key, key): span for key, span in node.spans.items()},
    )


def _meaning(usage: Usage) -> list[object]:
    """All that a node's numbers and its bound stand for."""
    decomposition = usage.decomposition
    kits = [(each.name, each.is_hub, each.kits) for each in decomposition.classes]
    return [
        usage.measures,
        list(usage.limits),
        [(name, is_hub, each.antennas, each.lnbs, each.upcs_db, each.hpas) for name, is_hub, each in kits],
        [(each.carrier.name, list(each.modcods)) for each in decomposition.broadcasts],
        [(each.lead.name, each.modcods) for each in decomposition.pairs],
        decomposition.shared_modcods,
        decomposition.tiers,
    ]


class Unrefuted:
    """The first node is the likeliest to hold a design."""

    def __init__(self, usage: Usage, items: Iterable[Open]) -> None:
        decomposition = usage.decomposition
        self._network, self._meaning = decomposition.network, _meaning(usage)
        self._baud = {each.carrier.name: each.modes.symbol_rate_baud for each in decomposition.broadcasts}
        names = {key: _by_name(key) for key in _keys_of(decomposition)}
        self._nodes = [
            (_rekeyed(each.node, names), each.bound, each.duals.rows or each.hint) for each in items
        ]

    def __len__(self) -> int:
        return len(self._nodes)

    def _growth(self, broadcast: BroadcastCarrier) -> float | None:
        """Of its level, at the same power for each hertz. None where no one figure gives that."""
        carrier = broadcast.carrier
        if carrier.acm or np.array_equal(broadcast.modes.symbol_rate_baud, self._baud[carrier.name]):
            return 1.0
        ratios = broadcast.modes.symbol_rate_baud / self._baud[carrier.name]
        is_even = np.allclose(ratios, ratios.max(), rtol=1e-12, atol=0)
        return float(ratios.max()) if is_even and not (carrier.power or broadcast.channel.amplifier) else None

    def carried_to(self, usage: Usage) -> list[Open] | None:
        """A requirement that is no easier. None where more than that differs."""
        decomposition = usage.decomposition
        if not (asks_otherwise(decomposition.network, self._network) and _meaning(usage) == self._meaning):
            return None
        keys = {_by_name(key): key for key in _keys_of(decomposition)}
        nodes = [_rekeyed(node, keys) for node, _, _ in self._nodes]
        for broadcast in decomposition.broadcasts:
            if (growth := self._growth(broadcast)) is None:
                return None
            key = "level", broadcast
            nodes = [each.with_span(key, *(growth * end for end in each.span(key))) for each in nodes]
        return [
            Open(node, Duals(), bound, hint=rows)
            for node, (_, bound, rows) in zip(nodes, self._nodes, strict=True)
        ]
